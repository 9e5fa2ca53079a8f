/** What each node is started with on this machine. The user's files are read, and never changed. */
import { existsSync } from "node:fs";
import path from "node:path";

import { stringify } from "smol-toml";

import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Finding, note } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { option } from "../../base/terms";
import { isJsonObject, parseJsonDocument } from "../../input/json";
import { formatJsonLine } from "../../input/json-edit";
import { readText } from "../../input/read-text";
import { otherMachinesOf } from "../../network/hosting/endpoints";
import { formatEnode, readKeyPair } from "../../network/keys";
import { GENESIS_FILE, nodePaths } from "../../network/layout";
import type { Network } from "../../network/model";
import { freePort, isPortFree, LOOPBACK } from "../ports";
import { withMembers } from "../stand-in/genesis";
import { StandIns } from "../stand-in/keys";
import { type DescribedNode, describeNode } from "./folder";
import { localOptions, P2P_PORT, wantedPorts } from "./options";
import { type HeldRecord, isUp, localNodeFolder, type Ports } from "./record";
import { prepareTrial, trialPath } from "./trial";

export interface LocalPlan {
  readonly nodes: readonly DescribedNode[];
  /** The one that the chain is judged by. */
  readonly genesisFile: string;
  /** It has no keys unless this is a trial. */
  readonly standIns: StandIns;
}

/** All that one start of a node needs. */
export interface NodeStart {
  readonly node: DescribedNode;
  readonly ports: Ports;
  readonly configFile: string;
  /** The content of each file to write first, by its path. */
  readonly files: ReadonlyMap<string, string>;
  readonly findings: readonly Finding[];
}

const NOTICE = "# Written at each start from the node's own files. Edit those, not this.\n";

export function assertMeantForHere(folder: string, network: Network): void {
  const hosts = otherMachinesOf(network).map(({ address }) => address);
  if (hosts.length === 0) return;
  const words = {
    problem: `${folder} is meant for other machines (${formatList(hosts)}), and blocks that its keys signed here would be valid on that chain`,
    fix: `Add ${option("trial", true)} to run it here under stand-in keys, with data of its own`,
  };
  throw new InputError("NETWORK_ELSEWHERE", words);
}

export async function planLocally({ folder, trial }: HeldRecord, network: Network): Promise<LocalPlan> {
  if (trial !== undefined)
    return {
      ...(await prepareTrial(folder, network, trial)),
      genesisFile: trialPath(folder, trial, GENESIS_FILE),
    };
  assertMeantForHere(folder, network);
  return {
    nodes: await Promise.all(network.nodes.map((node) => describeNode(folder, node, false))),
    genesisFile: path.join(folder, GENESIS_FILE),
    standIns: new StandIns(new Map()),
  };
}

/** Throws for whatever is known to keep one of `chosen` from starting, and records the ports of all that are down. */
export async function planStarts(
  record: HeldRecord,
  { nodes }: LocalPlan,
  chosen: readonly DescribedNode[],
): Promise<NodeStart[]> {
  for (const node of chosen) await assertOwnKey(record.folder, node);
  const ports = await choosePorts(record, nodes, chosen);
  const portsOf = ({ name }: DescribedNode): Ports => ports.get(name) ?? {};
  for (const node of chosen) await assertPortsFree(record, node.name, portsOf(node));
  const down = nodes.filter(({ name }) => !isUp(record.node(name)));
  await record.put(
    down.map((node) => ({ ...record.node(node.name), name: node.name, ports: portsOf(node) })),
  );

  const enodes = new Map(
    nodes.map((node) => [node.address, formatEnode(node.publicKey, LOOPBACK, portsOf(node)[P2P_PORT] ?? 0)]),
  );
  return Promise.all(chosen.map((node) => planStart(record, node, portsOf(node), enodes)));
}

async function planStart(
  { folder, trial }: HeldRecord,
  node: DescribedNode,
  ports: Ports,
  enodes: ReadonlyMap<Address, string>,
): Promise<NodeStart> {
  const { name, allowedNodes, allowedAccounts } = node;
  const files = new Map<string, string>();
  const add = (file: string, content: string): string => {
    const place = path.resolve(localNodeFolder(folder, trial, name), file);
    files.set(place, content);
    return place;
  };
  // Besu refuses to start with a static node that its allowlist lacks.
  const allowed = [...enodes].filter(([address]) => allowedNodes?.includes(address) ?? true);
  const peers = allowed.filter(([address]) => address !== node.address).map(([, enode]) => enode);
  const lists = {
    ...(allowedNodes && { "nodes-allowlist": allowed.map(([, enode]) => enode) }),
    ...(allowedAccounts && { "accounts-allowlist": allowedAccounts }),
  };
  const permissions = (allowedNodes ?? allowedAccounts) && add("permissions_config.toml", stringify(lists));
  const genesis = await withoutDiscovery(node.genesisFile);
  const own = {
    ...ports,
    "data-path": node.dataFolder,
    "node-private-key-file": node.keyFile,
    "genesis-file": genesis === undefined ? node.genesisFile : add(GENESIS_FILE, genesis),
    "static-nodes-file": add("static-nodes.json", `${JSON.stringify(peers, null, 2)}\n`),
    ...(allowedNodes && { "permissions-nodes-config-file": permissions }),
    ...(allowedAccounts && { "permissions-accounts-config-file": permissions }),
  };
  const { kept, leftOut } = localOptions(node.options, own, trial !== undefined);
  const configFile = add("config.toml", `${NOTICE}${stringify(kept)}\n`);
  const omission = note(
    "OPTIONS_LEFT_OUT",
    { problem: `On this machine ${name} runs without ${leftOut.join(", ")}` },
    path.join(folder, nodePaths(name).config),
  );
  return { node, ports, configFile, files, findings: leftOut.length > 0 ? [omission] : [] };
}

/** Nothing, if the genesis names no host. Besu asks a genesis's DNS server for peers even with discovery off. */
async function withoutDiscovery(file: string): Promise<string | undefined> {
  const { value, duplicates } = parseJsonDocument((await readText(file)).text, {
    source: file,
    lenient: true,
  });
  const members = Object.entries(isJsonObject(value) ? value : {});
  const isConfig = (key: string): boolean => key.toLowerCase() === "config";
  const isDiscovery = (key: unknown): boolean => String(key).toLowerCase() === "discovery";
  const hasDiscovery = (config: unknown): boolean =>
    isJsonObject(config) && Object.keys(config).some(isDiscovery);
  const configs = [
    ...members.filter(([key]) => isConfig(key)).map(([, config]) => config),
    ...duplicates.map(({ earlier }) => earlier),
  ];
  if (!configs.some(hasDiscovery)) return undefined;
  return formatJsonLine(
    Object.fromEntries(
      members.map(([key, member]) => [
        key,
        isConfig(key) ? withMembers(member, { discovery: undefined }) : member,
      ]),
    ),
  );
}

/** Without its key Besu would make one up, and run as a stranger. */
async function assertOwnKey(folder: string, { name, keyFile, address }: DescribedNode): Promise<void> {
  const shown = path.join(folder, path.relative(folder, keyFile));
  if (!existsSync(keyFile)) {
    const words = {
      problem: `${name} has no key at ${shown}`,
      fix: `Put it there, or add ${option("trial", true)} to run the network under stand-in keys`,
    };
    throw new InputError("NODE_KEY_MISSING", words);
  }
  const found = (await readKeyPair(shown)).address;
  if (found === address) return;
  const words = {
    problem: `${shown} is the key of ${found}, but ${name} is ${address}`,
    fix: "Put its own key back",
  };
  throw new InputError("NODE_KEY_MISMATCH", words);
}

/**
 * A node gets the ports that its options name, where clients expect it. Containers may share a number, so the second
 * to want one gets a free port. So does all of a trial, which must not be taken for a tunnel to the real chain.
 */
async function choosePorts(
  record: HeldRecord,
  nodes: readonly DescribedNode[],
  chosen: readonly DescribedNode[],
): Promise<Map<string, Ports>> {
  const running = record.nodes.filter(isUp);
  const ports = new Map(running.map((node) => [node.name, node.ports]));
  for (const node of nodes.filter((each) => chosen.includes(each) || !ports.has(each.name))) {
    const before = record.node(node.name)?.ports ?? {};
    const held = Object.values(ports.get(node.name) ?? {});
    const own: Record<string, number> = {};
    ports.set(node.name, own);
    const isSpare = (port = 0): boolean =>
      Number.isInteger(port) &&
      port > 0 &&
      port <= 65_535 &&
      ![...ports.values()].some((other) => Object.values(other).includes(port));
    for (const [option, wanted] of Object.entries(wantedPorts(node.options))) {
      let port = record.trial === undefined && isSpare(wanted) ? wanted : (before[option] ?? 0);
      const isOurChoice = port !== wanted || record.trial !== undefined;
      while (!isSpare(port) || (isOurChoice && !held.includes(port) && !(await isPortFree(port))))
        port = await freePort();
      own[option] = port;
    }
  }
  return ports;
}

async function assertPortsFree(record: HeldRecord, name: string, ports: Ports): Promise<void> {
  const recorded = record.node(name);
  const held = isUp(recorded) ? Object.values(recorded.ports) : [];
  for (const [option, port] of Object.entries(ports)) {
    if (held.includes(port) || (await isPortFree(port))) continue;
    const config = path.join(record.folder, nodePaths(name).config);
    const words = {
      problem: `${name} needs port ${port}, which is taken on ${LOOPBACK}`,
      fix: `Stop what listens there, perhaps another network or this one's containers, or change ${option} in ${config}`,
    };
    throw new InputError("PORT_IN_USE", words);
  }
}
