/**
 * A local trial of a network: the same chain under stand-in keys, with data of its own. No real key is read, since a
 * block that one signed here would be valid on the real chain.
 */
import { existsSync, readdirSync } from "node:fs";
import path from "node:path";

import { type Address, parseAddress } from "../../base/address";
import { bytesToHex, hexToBytes } from "../../base/hex";
import { writeFileSafely } from "../../base/write-file";
import { recoverFolder, SECRET_MODE, writeFolder } from "../../base/write-folder";
import { formatJsonLine } from "../../input/json-edit";
import { readText } from "../../input/read-text";
import { parseToml } from "../../input/read-toml";
import { readKeyPair } from "../../network/keys";
import { accountPath, GENESIS_FILE, nodePaths } from "../../network/layout";
import { type NetworkLock, readNetworkLock } from "../../network/lock";
import type { Network, NetworkNode } from "../../network/model";
import { nodeFiles } from "../../network/node-files";
import { readSourceGenesis, standInChain } from "../stand-in/chain";
import type { SourceGenesis } from "../stand-in/genesis";
import { type StandInKey, StandIns } from "../stand-in/keys";
import { type DescribedNode, describeNode } from "./folder";
import { optionsFrom } from "./options";
import { LOCAL_FOLDER, localNodeFolder } from "./record";

/** Each file in it is named after the address that its key stands in for. */
const KEYS = "keys";

/** Besu refuses a database from another genesis, so each has a trial of its own. */
export function trialName({ genesisHash }: Network): string {
  return `trial-${genesisHash.slice(2, 10)}`;
}

export function trialPath(folder: string, trial: string, ...names: readonly string[]): string {
  return path.join(folder, LOCAL_FOLDER, trial, ...names);
}

/** The validators of the genesis that have no node in the folder. A trial runs them too, or it might lack a quorum. */
export function validatorsElsewhere({
  nodes,
  genesisValidators,
}: Network): { name: string; address: Address }[] {
  return genesisValidators
    .filter((validator) => !nodes.some(({ address }) => address === validator.address))
    .map(({ name, address }) => ({
      name: nodes.some((node) => node.name === name) ? address : name,
      address,
    }));
}

export async function readStandIns(folder: string, trial: string): Promise<StandIns> {
  const home = trialPath(folder, trial, KEYS);
  const keys = new Map<Address, StandInKey>();
  for (const original of existsSync(home)
    ? readdirSync(home).flatMap((name) => parseAddress(name) ?? [])
    : []) {
    const { address, privateKey, publicKey } = await readKeyPair(path.join(home, original));
    keys.set(original, { address, privateKey: hexToBytes(privateKey), publicKey: hexToBytes(publicKey) });
  }
  return new StandIns(keys);
}

/** Writes the trial's genesis and any keys that it lacks, and gives its nodes. */
export async function prepareTrial(
  folder: string,
  network: Network,
  trial: string,
): Promise<{ nodes: DescribedNode[]; standIns: StandIns }> {
  const strangers = validatorsElsewhere(network);
  const originals = [
    ...(await Promise.all(network.nodes.map((node) => describeNode(folder, node, true)))),
    ...strangers.map((validator) => describeStranger(network, validator)),
  ];
  const standIns = await writeChain(folder, network, trial);
  const nodes = originals.map(
    ({ name, address: original, options, allowedNodes, allowedAccounts }): DescribedNode => {
      const { address, publicKey } = standIns.keys.get(original) as StandInKey;
      const workingFolder = path.resolve(localNodeFolder(folder, trial, name));
      return {
        ...{ name, address, options, workingFolder },
        publicKey: bytesToHex(publicKey),
        dataFolder: path.join(workingFolder, "data"),
        keyFile: path.resolve(trialPath(folder, trial, KEYS, original)),
        genesisFile: path.resolve(trialPath(folder, trial, GENESIS_FILE)),
        allowedNodes:
          allowedNodes && [...allowedNodes, ...strangers.map((one) => one.address)].map(standIns.of),
        allowedAccounts: allowedAccounts?.map((account) => standIns.of(account.toLowerCase() as Address)),
      };
    },
  );
  return { nodes, standIns };
}

/** It gets the options that the folder would give it. */
function describeStranger(
  network: Network,
  { name, address }: { name: string; address: Address },
): Pick<DescribedNode, "name" | "address" | "options" | "allowedNodes" | "allowedAccounts"> {
  const ports = { p2p: 0, rpc: 0, ws: 0, metrics: 0 };
  const node: NetworkNode = {
    ...{ name, address, ports, role: "validator", hasKey: false },
    ...{ p2pHost: "127.0.0.1", publicKey: "0x", enode: "" },
  };
  const files = nodeFiles({ ...network, nodes: [node] });
  const config = files.find((file) => file.path === nodePaths(name).config)?.content ?? "";
  return {
    ...{ name, address, options: optionsFrom(Object.entries(parseToml(config, name))) },
    allowedNodes: network.permissions.nodes ? network.nodes.map((peer) => peer.address) : undefined,
    allowedAccounts: network.permissions.accounts,
  };
}

async function writeChain(folder: string, network: Network, trial: string): Promise<StandIns> {
  const home = trialPath(folder, trial);
  const file = path.join(folder, GENESIS_FILE);
  const source = await readSourceGenesis((await readText(file)).text, file);
  const others = signersOf(network, (await readNetworkLock(folder))?.founders ?? [], source);
  recoverFolder(home);
  const known = await readStandIns(folder, trial);
  const { genesis, standIns } = await standInChain(source, {
    others,
    standIns: known.keys.size > 0 ? extended(known, others) : undefined,
  });

  const secrets = [
    ...[...standIns.keys.keys()].map((address) => ({ address, file: `${KEYS}/${address}` })),
    ...network.accounts.map(({ name, address }) => ({ address, file: accountPath(name, false) })),
  ].flatMap(({ address, file: name }) => {
    const key = standIns.keys.get(address);
    if (key === undefined || existsSync(path.join(home, name))) return [];
    return { path: name, content: bytesToHex(key.privateKey), mode: SECRET_MODE };
  });
  await writeFolder(home, secrets);
  await writeFileSafely(path.join(home, GENESIS_FILE), `${formatJsonLine(genesis)}\n`, { overwrite: true });
  return standIns;
}

/** Every node, and every account that the folder knows and that is not a contract. */
function signersOf(
  { nodes, genesisValidators, accounts, permissions }: Network,
  founders: NetworkLock["founders"],
  { genesis }: SourceGenesis,
): Address[] {
  return [
    ...[...nodes, ...genesisValidators].flatMap(({ address, account = address }) => [address, account]),
    ...accounts.map(({ address }) => address),
    ...(permissions.accounts ?? []),
    ...founders.flatMap(({ members = [] }) => members.flatMap(({ account }) => parseAddress(account) ?? [])),
  ].filter((address) => !genesis.alloc.get(address)?.code.length);
}

/** For nodes that the folder has gained since the trial began. The keys that have made its blocks must stay. */
function extended(known: StandIns, addresses: readonly Address[]): StandIns {
  const added = StandIns.for(addresses.filter((address) => !known.keys.has(address)));
  return new StandIns(new Map([...known.keys, ...added.keys]));
}
