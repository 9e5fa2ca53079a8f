/** What the simulator takes from a network folder: its genesis, its keys and its names. */
import path from "node:path";

import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Finding, FindingsError, isError, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import type { Hex } from "../../base/hex";
import { sentenceOf } from "../../base/words";
import { MIN_GAS_LIMIT } from "../../consensus/rules/gas-limit";
import type { Release } from "../../consensus/rules/releases/release";
import type { NodeName } from "../../simulator/node-names";
import { isFolder } from "./disk";
import { type NetworkFolder, readNetworkFolder } from "./folder";
import { type FolderNode, LOCAL_HOST } from "./hosts";
import { isInAddressFolder, isNodeKeyName, type KeyFile } from "./keys";
import { hasRelease, type Released } from "./release-mix";
import { organisationIn, ownerOf } from "./roster";
import { genesisText } from "./setups";

export interface FolderChain {
  /** As the user named it. */
  readonly place: string;
  readonly folder: NetworkFolder;
  /** The file that most of its nodes have. */
  readonly genesis: string;
  readonly nodes: readonly NodeName[];
  /** Its nodes' private keys. It throws if a node's key file holds none. */
  readonly validatorKeys: () => Hex[];
  /** Of each node, where its image names one. */
  readonly releases: readonly (Release | undefined)[];
  /** Those nodes themselves. */
  readonly released: readonly Released[];
  /** If its nodes agree on one. */
  readonly minGasPriceWei: bigint | undefined;
  /** By the address of each node that has one. */
  readonly targetGasLimits: Readonly<Record<Address, bigint>>;
  /** A warning for each config file that cannot be read, and whose options are therefore not among the above. */
  readonly doubts: readonly Finding[];
  /** Whether its nodes all store their data as Forest, which keeps the state of every block. */
  readonly keepsAllStates: boolean;
}

/**
 * Resolves to nothing unless `place` is a folder or a Compose file.
 * @param mayDiffer Whether the caller gives each node its own genesis, so that they need not have the same.
 */
export async function readFolderChain(place: unknown, mayDiffer = false): Promise<FolderChain | undefined> {
  if (typeof place !== "string" || !(isFolder(place) || /\.ya?ml$/i.test(place))) return undefined;
  const folder = await readNetworkFolder(place, process.env);
  const { reading, nodes, keyFiles } = folder;
  const nodeKeys = keyFiles.filter(
    (each) =>
      isNodeKeyName(each.file) ||
      isInAddressFolder(each.file) ||
      nodes.some(({ keyFile }) => keyFile?.file === each.file),
  );
  const prices = new Set(
    nodes
      .filter(({ isBare }) => !isBare)
      .map(({ settings }) => settings.get("min-gas-price") && settings.number("min-gas-price")),
  );
  return {
    place,
    folder,
    genesis: reading.shown(await usualGenesis(place, folder, mayDiffer)),
    nodes: namesIn(folder, nodeKeys),
    releases: nodes.map(({ release }) => release),
    released: nodes.filter(hasRelease),
    minGasPriceWei: prices.size === 1 ? [...prices][0] : undefined,
    targetGasLimits: Object.fromEntries(
      nodes.flatMap((node) => {
        const target = gasTargetOf(node);
        return node.identity === undefined || target === undefined ? [] : [[node.identity.address, target]];
      }),
    ),
    doubts: reading.findings
      .filter(({ code, file }) => code === "FILE_INVALID" && file.endsWith(".toml"))
      .map(({ code, path, problem, fix }) =>
        warning(code, { problem: `${sentenceOf({ problem })} The options in it were left out`, fix }, path),
      ),
    keepsAllStates:
      nodes.length > 0 &&
      nodes.every(({ settings }) => /^forest$/i.test(settings.text("data-storage-format") ?? "")),
    validatorKeys: () =>
      nodeKeys.flatMap(({ file, key, flaw }) => {
        if (key || flaw === undefined) return key?.privateKey ?? [];
        const words = {
          problem: `${reading.shown(file)} is not a node key: it ${flaw}`,
          fix: "It must hold one line of 64 hex digits",
        };
        throw new InputError("BAD_PRIVATE_KEY", words);
      }),
  };
}

export function gasTargetOf({ settings }: FolderNode): bigint | undefined {
  const target = settings.get("target-gas-limit") && settings.number("target-gas-limit");
  if (target === undefined || target >= 2n ** 63n) return undefined;
  // Besu starts with a lower one too, and heads for it as far as a header may go.
  return target < MIN_GAS_LIMIT ? MIN_GAS_LIMIT : target;
}

async function usualGenesis(place: string, folder: NetworkFolder, mayDiffer: boolean): Promise<string> {
  const { reading, genesisFiles, nodes } = folder;
  const [first] = genesisFiles;
  // Without its record, a folder of ours would lose its hosts and organisations unnoticed.
  const obstacles = reading.findings.filter(
    (finding) => isError(finding) && (first === undefined || finding.file.endsWith(".lock.json")),
  );
  if (obstacles.length > 0) throw new FindingsError(obstacles);
  if (first === undefined)
    throw new InputError(
      "FILE_UNREADABLE",
      isFolder(place)
        ? { problem: `${place} has no genesis.json`, fix: "Name the network's own folder, or a genesis file" }
        : {
            problem: `${place} stands where the chain belongs, and is no Compose file with a genesis`,
            fix: "Name a genesis file or a network's folder there",
          },
    );
  const copies = new Map<string, string[]>();
  for (const file of genesisFiles.length > 1 ? genesisFiles : []) {
    const text = await genesisText(file);
    copies.set(text, [...(copies.get(text) ?? []), file]);
  }
  if (copies.size <= 1) return first;
  const usersOf = (files: readonly string[]): number =>
    nodes.filter(({ genesis }) => files.includes(genesis.file ?? "")).length;
  const [commonest] = [...copies.values()].sort((a, b) => usersOf(b) - usersOf(a));
  const isEachKnown = nodes.length > 0 && nodes.every(({ identity, genesis }) => identity && genesis.file);
  if (mayDiffer && isEachKnown) return commonest?.[0] ?? first;
  const files = formatList([...copies.values()].map((alike) => reading.shown(alike.at(-1) ?? first)));
  throw new InputError("GENESIS_DIFFERS", {
    problem: `${place} has genesis files that differ: ${files}`,
    fix: "Name one of them",
  });
}

function namesIn({ lock, nodes, reading }: NetworkFolder, nodeKeys: readonly KeyFile[]): NodeName[] {
  const names = new Map<Address, NodeName>();
  const add = (node: NodeName): void => {
    if (!names.has(node.address)) names.set(node.address, node);
  };
  for (const { name, address, account, host = LOCAL_HOST, organisation } of lock?.nodes ?? [])
    add({ name, address, account, host, organisation });
  for (const validator of lock?.genesisValidators ?? []) add(validator);
  for (const { name, identity, recorded, host, organisation } of nodes)
    if (identity && !recorded) add({ name, address: identity.address, host, organisation });
  for (const { file, key } of lock ? [] : nodeKeys) {
    const name = ownerOf(path.dirname(file), reading.root);
    if (key && name !== undefined && !/^(0x)?[0-9a-f]{40}$/i.test(name))
      add({ name, address: key.address, organisation: organisationIn(path.relative(reading.root, file)) });
  }
  return [...names.values()];
}
