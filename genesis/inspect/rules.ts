/** The rules that a block is made and judged by, in one form for both clients. `inspect` lists them; `diff` compares them. */
import type { Address } from "../../base/address";
import { type BlockPosition, type Fork, forkAt, includesFork, isTimeFork } from "../../consensus/forks";
import {
  goQuorumSettingsAt,
  type GoQuorumSettings,
  goQuorumValidatorOverride,
} from "../../consensus/goquorum";
import type { BftConfig, BftSettings } from "../../consensus/settings";
import { readsAsTimestamp, settingsAfter, settingsForBlock } from "../../consensus/transitions";
import { SMALLEST_LIKELY_TIMESTAMP } from "../check/schedule";
import type { AnyGenesis } from "../goquorum/load";
import type { ChainConfig } from "../model";

/** `null` is "none", or a setting that the engine does not have. */
export interface Rules {
  readonly fork: Fork;
  readonly engine: Exclude<ChainConfig["engine"], "migration">;
  /** With none, headers carry the set. */
  readonly validatorContract: Address | null;
  /** Besu builds this block in one validator mode and checks it in the other, so it is never made. */
  readonly halts: boolean;
  /** The least time between headers that nodes accept. */
  readonly blockPeriodSeconds: number | null;
  /** How long a proposer waits, where that is not the block period. */
  readonly blockTimerSeconds: number | null;
  readonly emptyBlockPeriodSeconds: number | null;
  readonly requestTimeoutSeconds: number | null;
  readonly maxRequestTimeoutSeconds: number | null;
  readonly epochLength: number | null;
  readonly proposerPolicy: GoQuorumSettings["policy"] | null;
  readonly quorumRule: GoQuorumSettings["quorumRule"] | null;
  readonly blockRewardWei: bigint | null;
  /** With none, the proposer is paid. */
  readonly miningBeneficiary: Address | null;
  /** Before London gas has a plain "gas-price", or in GoQuorum is "free". The others say what the base fee is. */
  readonly fees: "free" | "gas-price" | ChainConfig["baseFee"];
  readonly contractSizeLimitBytes: number;
  readonly transactionSizeLimitBytes: number | null;
  readonly evmStackSize: number;
  readonly ecCurve: ChainConfig["ecCurve"];
}

/** Where something begins: at a block number, or with the first block dated at or after a time. */
export type Milestone =
  | { readonly block: number; readonly timestamp?: undefined }
  | { readonly block?: undefined; readonly timestamp: number };

export interface ValidatorOverride {
  /** The first block that these validators seal. */
  readonly block: number;
  readonly validators: readonly Address[];
}

const NO_CONSENSUS_RULES = {
  validatorContract: null,
  halts: false,
  blockPeriodSeconds: null,
  blockTimerSeconds: null,
  emptyBlockPeriodSeconds: null,
  requestTimeoutSeconds: null,
  maxRequestTimeoutSeconds: null,
  epochLength: null,
  proposerPolicy: null,
  quorumRule: null,
  blockRewardWei: null,
  miningBeneficiary: null,
} as const;

type ConsensusRules = Pick<Rules, "engine" | keyof typeof NO_CONSENSUS_RULES>;

/** A time that block 1 has reached on any real clock. This machine's is not asked, so that the answer never changes. */
export function earliestTime({ genesis }: AnyGenesis): number {
  return Math.max(genesis.header.timestamp + 1, SMALLEST_LIKELY_TIMESTAMP);
}

/** The blocks from 1, and the times after `start`, at which the rules of any of the files may change. Both ascend. */
export function milestonesOf(
  files: readonly AnyGenesis[],
  start: number,
): { blocks: number[]; times: number[] } {
  // Block 1 has a parent from long ago, so block 2 can differ from it.
  const blocks = [1, 2];
  const times: number[] = [];
  for (const { genesis, goQuorum, engines } of files) {
    const { forks } = genesis.config;
    for (const { fork, at } of forks) (isTimeFork(fork) ? times : blocks).push(at);
    for (const { block } of goQuorum?.stages ?? []) blocks.push(block);
    for (const { bft, startBlock } of engines) {
      blocks.push(startBlock);
      for (const { block } of bft.transitions) (readsAsTimestamp(forks, block) ? times : blocks).push(block);
    }
  }
  const above = (floor: number, values: number[]): number[] =>
    [...new Set(values)].filter((value) => value > floor).sort((a, b) => a - b);
  return { blocks: above(0, blocks), times: above(start, times) };
}

/** The rules of a numbered block in a chain whose blocks are all dated about `start`. */
export function rulesAtBlock(file: AnyGenesis, number: number, start = earliestTime(file)): Rules {
  const parentTime = number === 1 ? file.genesis.header.timestamp : start;
  return rulesAt(file, { number, timestamp: start }, { sourceTime: parentTime, parentTime });
}

/** The rules once a time has come. The timer and the contract's address follow a block later, by the parent's date. */
export function rulesAtTime(file: AnyGenesis, position: BlockPosition): Rules {
  return rulesAt(file, position, { sourceTime: position.timestamp, parentTime: position.timestamp - 1 });
}

/** The sets that the file imposes, ascending by block. Lists that a contract's answer overrules are left out. */
export function validatorOverridesOf(file: AnyGenesis): ValidatorOverride[] {
  const { goQuorum, engines } = file;
  const listed = goQuorum
    ? goQuorum.stages.map(({ block }) => ({
        block: block + 1,
        validators: goQuorumValidatorOverride(goQuorum, block + 1),
      }))
    : engines.flatMap(({ bft }) => bft.transitions.filter(({ block }) => bftAt(file, block) === bft));
  return listed.flatMap(({ block, validators }) =>
    validators && rulesAtBlock(file, block).validatorContract === null ? { block, validators } : [],
  );
}

interface Clocks {
  readonly parentTime: number;
  /** The time by which the validator contract is chosen. */
  readonly sourceTime: number;
}

function rulesAt(file: AnyGenesis, position: BlockPosition, clocks: Clocks): Rules {
  const { config } = file.genesis;
  const fork = forkAt(config.forks, position);
  const goQuorum = file.goQuorum && goQuorumSettingsAt(file.goQuorum, position.number);
  const plainFees = goQuorum?.isGasPriceEnabled === false ? "free" : "gas-price";
  return {
    fork,
    ...(goQuorum ? goQuorumRules(config, goQuorum) : besuRules(file, position, clocks)),
    fees: includesFork(fork, "london") ? config.baseFee : plainFees,
    contractSizeLimitBytes: (goQuorum ?? config).contractSizeLimitBytes,
    transactionSizeLimitBytes: goQuorum?.transactionSizeLimitBytes ?? null,
    evmStackSize: config.evmStackSize,
    ecCurve: config.ecCurve,
  };
}

function goQuorumRules({ engine }: ChainConfig, settings: GoQuorumSettings): ConsensusRules {
  if (engine === "clique" || engine === "none") return { engine, ...NO_CONSENSUS_RULES };
  return {
    engine: settings.algorithm,
    ...NO_CONSENSUS_RULES,
    validatorContract: settings.validatorContract ?? null,
    blockPeriodSeconds: settings.blockPeriodSeconds,
    emptyBlockPeriodSeconds: settings.emptyBlockPeriodSeconds || null,
    requestTimeoutSeconds: settings.requestTimeoutSeconds,
    maxRequestTimeoutSeconds: settings.maxRequestTimeoutSeconds || null,
    epochLength: settings.epochLength,
    proposerPolicy: settings.policy,
    quorumRule: settings.quorumRule,
    blockRewardWei: settings.blockRewardWei,
    miningBeneficiary: settings.miningBeneficiary ?? null,
  };
}

function besuRules(file: AnyGenesis, position: BlockPosition, clocks: Clocks): ConsensusRules {
  const { engine, forks } = file.genesis.config;
  const bft = bftAt(file, position.number);
  if (bft === undefined) return { engine: engine === "migration" ? "ibft1" : engine, ...NO_CONSENSUS_RULES };

  const after = (timestamp: number): BftSettings =>
    settingsAfter({ forks, bft }, { number: position.number - 1, timestamp });
  const judged = settingsForBlock({ forks, bft }, position);
  const timer = after(position.timestamp);
  const hasContract = ({ validatorContract }: BftSettings): boolean => validatorContract !== undefined;
  const blockPeriodSeconds = Math.floor(periodOf(judged));
  return {
    engine: bft.engine,
    validatorContract: after(clocks.sourceTime).validatorContract ?? null,
    halts: hasContract(judged) !== hasContract(after(clocks.parentTime)),
    blockPeriodSeconds,
    blockTimerSeconds: periodOf(timer) === blockPeriodSeconds ? null : periodOf(timer),
    emptyBlockPeriodSeconds: timer.emptyBlockPeriodSeconds || null,
    requestTimeoutSeconds: bft.requestTimeoutSeconds,
    maxRequestTimeoutSeconds: null,
    epochLength: bft.epochLength,
    proposerPolicy: "round-robin",
    quorumRule: "ceil(2N/3)",
    blockRewardWei: judged.blockRewardWei,
    miningBeneficiary: judged.miningBeneficiary ?? null,
  };
}

function periodOf({ blockPeriodMilliseconds, blockPeriodSeconds }: BftSettings): number {
  return blockPeriodMilliseconds / 1000 || blockPeriodSeconds;
}

/** The section that Besu runs at a block. Before a migration from IBFT 1 there is none. */
function bftAt({ genesis, engines }: AnyGenesis, number: number): BftConfig | undefined {
  if (genesis.config.engine !== "migration") return genesis.config.bft;
  return engines.findLast(({ startBlock }) => startBlock <= number)?.bft;
}
