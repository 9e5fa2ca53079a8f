/** What a command that reads a running chain takes from a network's folder: URLs, the genesis, the release and names. */
import { existsSync } from "node:fs";
import path from "node:path";

import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { type NetworkNames } from "../../base/names";
import type { Words } from "../../base/words";
import { compareReleases } from "../../consensus/rules/releases/release";
import { clientNode } from "../../network/hosting/endpoints";
import { GENESIS_FILE, nodePaths } from "../../network/layout";
import type { Network, NetworkNode, NodeRole } from "../../network/model";
import { isLoopback, machineAt } from "../../network/names";
import { readNetworkFolder } from "../../network/read/folder";
import { LOCAL_HOST } from "../../network/read/hosts";
import { LOOPBACK } from "../ports";
import { StandIns } from "../stand-in/keys";
import { readNetwork, readOptions } from "./folder";
import { findEnded, rpcUrlOf } from "./nodes";
import { RPC_PORT, textOf, wantedPorts } from "./options";
import { isUp, readRecord } from "./record";
import { readStandIns, trialPath } from "./trial";

export interface FolderNode {
  readonly name: string;
  readonly rpcUrl: string;
  readonly address: Address;
  readonly role: NodeRole;
}

/** Its addresses are those on the chain, which in a trial are the stand-ins'. */
export interface NetworkSources {
  readonly folder: string;
  readonly network: Network;
  /** Those that can be asked from this machine. */
  readonly nodes: readonly FolderNode[];
  readonly genesis: string;
  /** The oldest that the folder gives to a node. */
  readonly release: string;
  readonly names: NetworkNames;
  /** Where the stand-in keys are, if the chain is a local trial. */
  readonly trialFolder: string | undefined;
  /** It has no keys unless the chain is a local trial. */
  readonly standIns: StandIns;
  /** What to tell a user if no node answers. */
  readonly advice: string;
  /** Why a node does not answer, where `up`'s record tells, by the node's name. */
  readonly absences: ReadonlyMap<string, Words>;
}

/**
 * While `up` has nodes running, those are meant. Otherwise the nodes are where the folder puts them.
 * @param urls Other URLs that the user has given. Unless they are a trial's, they mean the real chain.
 * @param isOffline Whether no node is going to be asked. Then the real chain is meant too.
 */
export async function networkSources(
  folder: string,
  urls: readonly string[] = [],
  isOffline = false,
): Promise<NetworkSources> {
  const network = await readNetwork(folder);
  const record = { ...(await readRecord(folder)), folder };
  const local = record.nodes.map((node) => ({ name: node.name, rpcUrl: rpcUrlOf(node) }));
  const isLocal = (url: string): boolean =>
    URL.canParse(url) &&
    isLoopback(new URL(url).hostname) &&
    local.some(({ rpcUrl }) => new URL(rpcUrl).port === new URL(url).port);
  const isRunHere = !isOffline && record.nodes.some(isUp) && urls.every(isLocal);
  const trial = isRunHere ? record.trial : undefined;
  const isElsewhere = network.nodes.some((node) => !isHere(network, node));
  const down = isRunHere ? record.nodes.filter((node) => !isUp(node)) : [];
  const ended = isRunHere || record.trial === undefined ? await findEnded(record, record.nodes) : [];
  const standIns = trial === undefined ? new StandIns(new Map()) : await readStandIns(folder, trial);
  const placed = isRunHere ? local : await placedNodes(folder, network, isOffline || urls.length > 0);
  const founders = network.genesisValidators.map((one) => ({ ...one, role: "validator" as const }));
  const described = [...network.nodes, ...founders];
  const nodes = placed.flatMap(({ name, rpcUrl }) => {
    const node = described.find((one) => one.name === name);
    if (node === undefined) return [];
    return { name, rpcUrl, address: standIns.of(node.address), role: node.role };
  });
  return {
    ...{ folder, network, nodes, standIns },
    release: await oldestRelease(folder, network),
    genesis: trial === undefined ? path.join(folder, GENESIS_FILE) : trialPath(folder, trial, GENESIS_FILE),
    names: namesIn(network, nodes, standIns),
    trialFolder: trial === undefined ? undefined : trialPath(folder, trial),
    advice: isRunHere
      ? "They may still be starting."
      : isElsewhere
        ? `Their RPC is on each machine's loopback: open a tunnel as ${path.join(folder, "README.md")} shows. To try the network here instead: quorate network up ${folder} --trial`
        : `To start them here: quorate network up ${folder}`,
    absences: new Map<string, Words>([
      ...down.map(({ name }) => [name, { problem: "It is down", fix: "network up starts it" }] as const),
      ...ended.map((finding) => [finding.path, finding] as const),
    ]),
  };
}

/** By the nodes' images, or else the one that the folder was made for. */
async function oldestRelease(folder: string, { requirements }: Network): Promise<string> {
  const { nodes } = await readNetworkFolder(folder, process.env);
  return nodes.flatMap(({ release }) => release ?? []).sort(compareReleases)[0] ?? requirements.besuVersion;
}

function namesIn(network: Network, reachable: readonly FolderNode[], standIns: StandIns): NetworkNames {
  const strangers = network.genesisValidators.filter(
    ({ address }) => !network.nodes.some((node) => node.address === address),
  );
  const nodes = [
    ...network.nodes.map((node) => ({ ...node, host: node.host ?? LOCAL_HOST })),
    ...strangers.map((validator) => ({ ...validator, host: undefined, role: "validator", proof: undefined })),
  ].map(({ name, address, account, host, organisation, role, proof }) => ({
    ...{ name, host, organisation, ...(proof && { proof }) },
    address: standIns.of(address),
    account: account && standIns.of(account),
    isValidator: role === "validator",
  }));
  // Containers beside the nodes, such as the monitor's, reach them as their peers do.
  const asPeers = network.nodes
    .filter(({ p2pHost }) => !isLoopback(p2pHost))
    .map(({ name, p2pHost, ports }) => ({ name, rpcUrl: urlAt(p2pHost, ports.rpc) }));
  return {
    nodes,
    accounts: network.accounts.map(({ name, address }) => ({ name, address: standIns.of(address) })),
    origins: new Map(
      [...asPeers, ...reachable].map(({ name, rpcUrl }) => [
        rpcUrl.toLowerCase(),
        { name, organisation: nodes.find((node) => node.name === name)?.organisation },
      ]),
    ),
  };
}

function urlAt(host: string, port: number): string {
  return `http://${host.includes(":") ? `[${host}]` : host}:${port}`;
}

export function isHere({ hosts }: Network, { p2pHost }: NetworkNode): boolean {
  return hosts.length === 0 || machineAt(p2pHost) === "localhost";
}

/** Containers publish their ports on loopback. Of another machine's nodes, the README's tunnel leads to one. */
async function placedNodes(
  folder: string,
  network: Network,
  mayBeNone: boolean,
): Promise<Pick<FolderNode, "name" | "rpcUrl">[]> {
  if (network.nodes.length === 0 && !mayBeNone) {
    const words = {
      problem: `The validators of ${folder} are known only by address, so it has no node to ask`,
      fix: "Give a node's URL too",
    };
    throw new InputError("NODES_NONE", words);
  }
  const nodes = [];
  for (const node of network.nodes) {
    // A member's copy of the folder may lack the others' nodes, and the monitor's has none.
    const hasConfig = existsSync(path.join(folder, nodePaths(node.name).config));
    const options = hasConfig ? await readOptions(folder, node) : undefined;
    const isOpen =
      !isHere(network, node) && !isLoopback((options && textOf(options, "rpc-http-host")) ?? LOOPBACK);
    if (!isOpen && !isHere(network, node) && node !== clientNode(network)) continue;
    const port = (options && wantedPorts(options)[RPC_PORT]) ?? node.ports.rpc;
    nodes.push({ name: node.name, rpcUrl: urlAt(isOpen ? node.p2pHost : LOOPBACK, port) });
  }
  return nodes;
}
