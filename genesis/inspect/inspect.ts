import type { Finding } from "../../base/findings";
import type { Hex } from "../../base/hex";
import { type OnProgress, splitProgress } from "../../base/progress";
import { type Fork, isTimeFork } from "../../consensus/forks";
import { releaseOrPinned } from "../../consensus/rules/releases/release";
import { newerReleaseFindings } from "../../consensus/rules/releases/table";
import type { ValidatorOverride } from "../../consensus/rules/rulebook";
import { compareAllowlist, compareValidators, type ListDifference } from "../../sets/allowlist/compare";
import type { Member } from "../../sets/allowlist/members";
import type { Allowlist } from "../../sets/allowlist/read";
import { inspectContracts, type KnownContract } from "../../sets/inspect";
import { bootGenesis } from "../boot";
import type { Client } from "../client";
import { HASHING, LOADING } from "../effort";
import { type AnyGenesis, loadAnyGenesis } from "../load";
import type { Genesis } from "../model";
import type { GenesisSource } from "../source";
import { genesisReader } from "../state-reader";
import { caveatsOf } from "./open";
import { explainTransitions, type Range, rangesOf } from "./ranges";
import { type Milestone, type Rules, rulesAtBlock, validatorOverridesOf } from "./rules";
import { firstValidators, type FirstValidators } from "./validators";

export interface InspectOptions {
  /** Whose rules the genesis is read by. Default: those that it is written for. */
  readonly client?: Client | undefined;
  /** The file of accounts and validators that the genesis is supposed to have been made from. */
  readonly list?: string | undefined;
  /** The release of Besu that reads it. Default: the pinned one. */
  readonly besuVersion?: string | undefined;
  readonly onProgress?: OnProgress | undefined;
}

export interface GenesisInspection extends FirstValidators {
  readonly hash: Hex;
  readonly stateRoot: Hex;
  /** Whose rules the file was read by. */
  readonly client: "besu" | "goquorum";
  /** A `number` while that is exact. */
  readonly chainId: number | bigint;
  /** What makes block 1. */
  readonly engine: Rules["engine"];
  readonly timestamp: number;
  readonly gasLimit: bigint;
  readonly baseFeePerGas: bigint | null;
  /** Those that the file names. */
  readonly forks: readonly ({ readonly fork: Fork } & Milestone)[];
  readonly ranges: readonly Range[];
  readonly validatorOverrides: readonly ValidatorOverride[];
  readonly alloc: {
    readonly accounts: number;
    readonly contracts: number;
    readonly slots: number;
    readonly balanceWei: bigint;
  };
  readonly contracts: readonly KnownContract[];
  /** `null` if no list was given. */
  readonly listDifferences: readonly ListDifference[] | null;
  /** What qualifies the above. It is no full check: `checkGenesis` is. */
  readonly findings: readonly Finding[];
}

/**
 * What a Besu or GoQuorum genesis means. A file that could make no block is explained, not refused.
 * @example (await inspectGenesis("genesis.json")).validators
 */
export async function inspectGenesis(
  given: GenesisSource,
  options: InspectOptions = {},
): Promise<GenesisInspection> {
  const [onLoading, onHashing] = splitProgress(options.onProgress, LOADING, HASHING);
  const release = releaseOrPinned(options.besuVersion);
  const file = await loadAnyGenesis(given, onLoading, { client: options.client, release });
  const list = options.list === undefined ? undefined : await readList(options.list, file);
  const { genesis } = file;
  const { state, header, hash } = await bootGenesis(genesis, onHashing);

  const reader = genesisReader(genesis, state);
  const first = await firstValidators(file, reader);
  const listed = list?.members.flatMap(({ account, validator }) => [account, validator ?? account]) ?? [];
  const contracts = await inspectContracts(genesis.alloc, reader, listed);
  const { chainId, forks } = genesis.config;
  return {
    hash,
    stateRoot: header.stateRoot,
    ...first,
    client: file.goQuorum ? "goquorum" : "besu",
    chainId: chainId <= Number.MAX_SAFE_INTEGER ? Number(chainId) : chainId,
    engine: rulesAtBlock(file, 1).engine,
    timestamp: header.timestamp,
    gasLimit: header.gasLimit,
    baseFeePerGas: header.baseFeePerGas ?? null,
    forks: forks.map(({ fork, at }) => (isTimeFork(fork) ? { fork, timestamp: at } : { fork, block: at })),
    ranges: rangesOf(file),
    validatorOverrides: validatorOverridesOf(file),
    alloc: summarise(genesis.alloc),
    contracts,
    listDifferences: list ? compareList(list.members, file, first, contracts) : null,
    findings: [
      ...(list?.findings ?? []),
      ...newerReleaseFindings(release),
      ...caveatsOf(file),
      ...explainTransitions(file),
    ],
  };
}

async function readList(list: string, file: AnyGenesis): Promise<Allowlist> {
  const { readAllowlist } = await import("../../sets/allowlist/read");
  return readAllowlist(list, { mode: rulesAtBlock(file, 1).validatorContract ? "contract" : "header" });
}

function compareList(
  members: readonly Member[],
  file: AnyGenesis,
  { validators }: FirstValidators,
  contracts: readonly KnownContract[],
): ListDifference[] {
  const differences = compareValidators(members, validators);
  // A chain that starts in header mode may hold the allowlist for a later transition.
  const inCharge = rangesOf(file).find(({ rules }) => rules.validatorContract)?.rules.validatorContract;
  const contract = contracts.find(({ address }) => address === inCharge);
  const account = contract && file.genesis.alloc.get(contract.address);
  if (contract?.kind !== "allowlist" || contract.storage === null || account === undefined)
    return differences;
  return [...differences, ...compareAllowlist(members, contract.storage, account.storage)];
}

function summarise(alloc: Genesis["alloc"]): GenesisInspection["alloc"] {
  const totals = { accounts: alloc.size, contracts: 0, slots: 0, balanceWei: 0n };
  for (const { balance, code, storage } of alloc.values()) {
    if (code.length > 0) totals.contracts++;
    totals.slots += storage.size;
    totals.balanceWei += balance;
  }
  return totals;
}
