/** A genesis that is said to be that of a running chain. */
import { InputError } from "../base/errors";
import { type OnProgress, splitProgress } from "../base/progress";
import { chooseRelease } from "../consensus/rules/releases/choose";
import type { Release } from "../consensus/rules/releases/release";
import type { Rulebook } from "../consensus/rules/rulebook";
import { bootGenesis, type GenesisBlock } from "../genesis/boot";
import { clientNamedBy } from "../genesis/client";
import { HASHING, LOADING } from "../genesis/effort";
import {
  type AnyGenesis,
  loadAnyGenesis,
  type LoadOptions,
  type RulesOptions,
  underRelease,
} from "../genesis/load";
import { type GenesisSource, nameOfGenesis } from "../genesis/source";
import { fetchHeader, fetchQuantity } from "./node-reads";
import { isSimulator } from "./own-node";
import type { RpcClient } from "./rpc-client";

/** The genesis of a BFT chain. */
export interface BftGenesis extends AnyGenesis {
  /** What messages call it. */
  readonly source: string;
  readonly rules: Rulebook;
}

export interface KnownChain extends BftGenesis {
  readonly block: GenesisBlock;
}

/** Reads and boots a genesis. Throws unless it is for a BFT engine. */
export async function loadKnownChain(
  given: GenesisSource,
  onProgress?: OnProgress,
  options?: LoadOptions,
): Promise<KnownChain> {
  const source = nameOfGenesis(given);
  const [onLoading, onHashing] = splitProgress(onProgress, LOADING, HASHING);
  const loaded = asBftGenesis(await loadAnyGenesis(given, onLoading, options), source);
  return { ...loaded, block: await bootGenesis(loaded.genesis, onHashing) };
}

export interface GivenGenesis extends RulesOptions {
  readonly genesis?: GenesisSource | undefined;
  readonly onProgress?: OnProgress | undefined;
}

/** The genesis among a command's options, if there is one. Its faults are told before any node is asked. */
export async function loadGivenChain(options: GivenGenesis): Promise<KnownChain | undefined> {
  const { genesis, client, onProgress } = options;
  const { release } = chooseRelease(options);
  return genesis === undefined ? undefined : loadKnownChain(genesis, onProgress, { client, release });
}

/**
 * The chain as a node's own client reads the genesis, unless the options name a client.
 * @param version The node's answer to `web3_clientVersion`.
 */
export async function knownTo(
  version: unknown,
  known: KnownChain,
  options: GivenGenesis,
): Promise<KnownChain> {
  // quorate's own node can call itself Besu, and still reads a file by what it is written for.
  const client = options.client ?? (isSimulator(version) ? undefined : clientNamedBy(version));
  if (client === undefined || client === known.rules.client) return known;
  return (await loadGivenChain({ ...options, client })) ?? known;
}

/** The chain as nodes of this release run it. */
export function knownUnder(known: KnownChain, release: Release): KnownChain {
  return { ...asBftGenesis(underRelease(known, release), known.source), block: known.block };
}

/** Throws unless it is for a BFT engine. */
export function asBftGenesis(loaded: AnyGenesis, source: string): BftGenesis {
  const { rules, genesis } = loaded;
  if (rules) return { ...loaded, rules, source };
  const { engine } = genesis.config;
  const found = engine === "none" ? "names no consensus engine" : `selects ${engine}`;
  throw new InputError("ENGINE_UNSUPPORTED", {
    problem: `${source} ${found}`,
    fix: "Give the genesis of a QBFT or IBFT chain",
  });
}

/** Throws unless the node runs the chain that starts with this genesis. */
export async function assertSameChain(rpc: RpcClient, { source, genesis, block }: KnownChain): Promise<void> {
  const [chainId, { statedHash }] = await Promise.all([
    fetchQuantity(rpc, "eth_chainId"),
    fetchHeader(rpc, 0),
  ]);
  const difference =
    chainId !== genesis.config.chainId
      ? `has the chain id ${genesis.config.chainId}, but ${rpc.name} has ${chainId}`
      : statedHash !== block.hash && `hashes to ${block.hash}, but block 0 of ${rpc.name} is ${statedHash}`;
  if (difference === false) return;
  throw new InputError("GENESIS_MISMATCH", {
    problem: `${source} ${difference}`,
    fix: "Give the file that the node was started with",
  });
}
