/** What a genesis says about each header of its chain, whichever client and engine it is for. */
import type { Address } from "../base/address";
import { InputError } from "../base/errors";
import { isJsonObject, type JsonObject, parseJson } from "../base/json";
import { type OnProgress, splitProgress } from "../base/progress";
import { readText } from "../base/read-text";
import type { ExtraDataFormat } from "../consensus/extra-data";
import { type BlockPosition, forkAt, includesFork } from "../consensus/forks";
import { type GoQuorumConfig, goQuorumSettingsAt, goQuorumValidatorOverride } from "../consensus/goquorum";
import type { HeaderTerms } from "../consensus/header-rules";
import type { BftSchedule } from "../consensus/settings";
import { settingsForBlock, validatorOverride } from "../consensus/transitions";
import { bootGenesis, type GenesisBlock } from "../genesis/boot";
import { HASHING, LOADING } from "../genesis/effort";
import { type AnyGenesis, loadAnyGenesis } from "../genesis/goquorum/load";
import type { Genesis } from "../genesis/model";
import { fetchHeader, fetchQuantity } from "./node-reads";
import type { RpcClient } from "./rpc-client";

export interface BlockRules extends HeaderTerms {
  readonly format: ExtraDataFormat;
  readonly epochLength: number;
  readonly validatorContract: Address | undefined;
  /** The set that the genesis imposes on this block in header mode. */
  readonly override: readonly Address[] | undefined;
}

export type RulesAt = (block: BlockPosition) => BlockRules;

export interface KnownChain {
  /** What messages call the genesis. */
  readonly source: string;
  readonly genesis: Genesis;
  readonly block: GenesisBlock;
  readonly rulesAt: RulesAt;
  /** The genesis as the engine that runs at a block sees it. Only in a migration does that depend on the block. */
  readonly engineAt: (blockNumber: number) => AnyGenesis;
}

type Reading = Pick<KnownChain, "genesis" | "rulesAt" | "engineAt">;

/** Reads and boots a genesis. Throws unless it is for a BFT engine. */
export async function loadKnownChain(
  pathOrObject: string | object,
  onProgress?: OnProgress,
): Promise<KnownChain> {
  const source = typeof pathOrObject === "string" ? pathOrObject : "The genesis";
  const [onLoading, onHashing] = splitProgress(onProgress, LOADING, HASHING);
  const reading = await readRules(pathOrObject, source, onLoading);
  return { ...reading, source, block: await bootGenesis(reading.genesis, onHashing) };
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
  throw new InputError(
    "GENESIS_MISMATCH",
    `${source} ${difference}. Give the file that the node was started with.`,
  );
}

/** Like {@link loadKnownChain}, without the work of hashing the state. */
export async function readRules(
  pathOrObject: string | object,
  source: string,
  onProgress?: OnProgress,
): Promise<Reading> {
  const loaded = await loadAnyGenesis(pathOrObject, onProgress);
  const { genesis, goQuorum } = loaded;
  const { engine, forks, bft } = genesis.config;
  const engineAt = (): AnyGenesis => loaded;
  if (goQuorum && (engine === "qbft" || engine === "ibft1"))
    return { genesis, engineAt, rulesAt: goQuorumRules(goQuorum) };
  if (bft) return { genesis, engineAt, rulesAt: besuRules({ forks, bft }) };
  if (engine === "migration") return { genesis, ...(await migrationRules(pathOrObject, source)) };
  const found = engine === "none" ? "names no consensus engine" : `selects ${engine}`;
  throw new InputError("ENGINE_UNSUPPORTED", `${source} ${found}. Give the genesis of a QBFT or IBFT chain.`);
}

function besuRules(schedule: BftSchedule): RulesAt {
  const { forks, bft } = schedule;
  const londonBlock = forks.find(({ fork }) => fork === "london")?.at;
  return (block) => {
    const { blockPeriodSeconds, blockPeriodMilliseconds, validatorContract } = settingsForBlock(
      schedule,
      block,
    );
    const isLondon = includesFork(forkAt(forks, block), "london");
    return {
      client: "besu",
      format: bft.engine,
      epochLength: bft.epochLength,
      blockPeriodSeconds:
        blockPeriodMilliseconds > 0 ? Math.floor(blockPeriodMilliseconds / 1000) : blockPeriodSeconds,
      london: block.number === londonBlock ? "first" : isLondon ? "after" : "before",
      isContractMode: validatorContract !== undefined,
      validatorContract,
      override: validatorOverride(bft, block.number),
    };
  };
}

function goQuorumRules(config: GoQuorumConfig): RulesAt {
  return ({ number }) => {
    const { algorithm, epochLength } = goQuorumSettingsAt(config, number);
    // GoQuorum looks these two up for the parent.
    const { blockPeriodSeconds, validatorContract } = goQuorumSettingsAt(config, Math.max(0, number - 1));
    return {
      client: "goquorum",
      format: algorithm,
      epochLength,
      blockPeriodSeconds,
      london: "before",
      isContractMode: validatorContract !== undefined,
      validatorContract,
      override: goQuorumValidatorOverride(config, number),
    };
  };
}

/** A migration is two chains in one file: the old engine's up to `startblock`, and QBFT's from there. */
async function migrationRules(
  pathOrObject: string | object,
  source: string,
): Promise<Omit<Reading, "genesis">> {
  const json = (
    typeof pathOrObject === "string"
      ? parseJson((await readText(pathOrObject)).text, { lenient: true })
      : pathOrObject
  ) as JsonObject;
  const config = lowerCased(lowerCased(json).config);
  const { qbft, ibft, ibft2, transitions, ...common } = config;
  const partWith = (keys: object): Promise<Reading> =>
    readRules({ ...lowerCased(json), config: { ...common, ...keys }, alloc: {} }, source);
  const before = await partWith(ibft2 ? { ibft2, transitions } : { ibft });
  const after = await partWith({ qbft, transitions });
  const startBlock = Number(lowerCased(qbft).startblock ?? 0);
  const partAt = (number: number): Reading => (number < startBlock ? before : after);
  return {
    rulesAt: (block) => partAt(block.number).rulesAt(block),
    engineAt: (number) => partAt(number).engineAt(number),
  };
}

function lowerCased(value: unknown): JsonObject {
  const entries = isJsonObject(value) ? Object.entries(value) : [];
  return Object.fromEntries(entries.map(([key, member]) => [key.toLowerCase(), member]));
}
