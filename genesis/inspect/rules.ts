/** The rulebook's answers as one flat record of settings. `inspect` lists them; `diff` compares them. */
import type { Address } from "../../base/address";
import { type BlockPosition, type Fork, forkAt, includesFork, isTimeFork } from "../../consensus/forks";
import { type GoQuorumSettings, goQuorumSettingsAt } from "../../consensus/goquorum";
import { cleanSwitchOf } from "../../consensus/mode-switch";
import { perTransactionGasLimit } from "../../consensus/rules/gas-limit";
import { objectionTo, type Rulebook, type ValidatorOverride } from "../../consensus/rules/rulebook";
import { SMALLEST_LIKELY_TIMESTAMP } from "../../consensus/transitions";
import type { AnyGenesis } from "../load";
import type { ChainConfig } from "../model";

/** `null` is "none", or a setting that the engine does not have. */
export interface Rules {
  readonly fork: Fork;
  readonly engine: Exclude<ChainConfig["engine"], "migration">;
  /** With none, headers carry the set. */
  readonly validatorContract: Address | null;
  /** Besu builds this block in one validator mode, or with one engine, and checks it by the other, so it is never made. */
  readonly halts: boolean;
  /** In a clean switch of mode, no block is made before this time. */
  readonly pausesUntil: number | null;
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
  /** The cap on one transaction's gas, where `pertxgaslimit` makes it another than the fork's. 0 is none. */
  readonly perTxGasLimit?: bigint | null;
  /** The addresses of the deposit, withdrawal and consolidation contracts, where Besu makes the system calls. */
  readonly systemContracts?: string | null;
}

/** Where something begins: at a block number, or with the first block dated at or after a time. */
export type Milestone =
  | { readonly block: number; readonly timestamp?: undefined }
  | { readonly block?: undefined; readonly timestamp: number };

const NO_CONSENSUS_RULES = {
  validatorContract: null,
  halts: false,
  pausesUntil: null,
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
  for (const { genesis, goQuorum, rules } of files) {
    for (const { fork, at } of genesis.config.forks) (isTimeFork(fork) ? times : blocks).push(at);
    for (const { from, isTime } of rules?.stages ?? []) (isTime ? times : blocks).push(from);
    // Its limits can change under any engine.
    for (const { block } of goQuorum?.stages ?? []) blocks.push(block);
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
  return (file.rules?.overrides ?? []).filter(
    ({ block }) => rulesAtBlock(file, block).validatorContract === null,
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
  const engine = config.engine === "migration" ? "none" : config.engine;
  const goQuorum = file.goQuorum && goQuorumSettingsAt(file.goQuorum, position.number);
  const { perTxGasLimit } = file.rules?.toJudge(position) ?? {};
  const plainFees = goQuorum?.isGasPriceEnabled === false ? "free" : "gas-price";
  return {
    fork,
    ...(file.rules ? consensusRules(file.rules, position, clocks) : { ...NO_CONSENSUS_RULES, engine }),
    fees: includesFork(fork, "london") ? config.baseFee : plainFees,
    contractSizeLimitBytes: (goQuorum ?? config).contractSizeLimitBytes,
    transactionSizeLimitBytes: goQuorum?.transactionSizeLimitBytes ?? null,
    evmStackSize: config.evmStackSize,
    ecCurve: config.ecCurve,
    ...(perTransactionGasLimit({ fork, perTxGasLimit }) !== perTransactionGasLimit({ fork }) && {
      perTxGasLimit,
    }),
    ...(config.systemContracts &&
      includesFork(fork, "cancun") && { systemContracts: Object.values(config.systemContracts).join(", ") }),
  };
}

function consensusRules(rules: Rulebook, position: BlockPosition, clocks: Clocks): ConsensusRules {
  const parentAt = (timestamp: number): BlockPosition => ({ number: position.number - 1, timestamp });
  const engine = rules.engineAt(position.number);
  const { blockPeriodSeconds, blockRewardWei, miningBeneficiary } = rules.toJudge(position);
  const { periodSeconds, emptyPeriodSeconds } = rules.toBuild(parentAt(position.timestamp));
  const objection = objectionTo(rules, parentAt(clocks.parentTime), position.timestamp);
  const schedule = rules.scheduleAt(position.number);
  const clean = objection === "mode" && schedule ? cleanSwitchOf(schedule) : undefined;
  const isPause =
    clean !== undefined &&
    position.timestamp < clean.time &&
    objectionTo(rules, parentAt(clean.time - 1), clean.time) !== "mode";
  return {
    engine: engine.format,
    validatorContract: rules.toBuild(parentAt(clocks.sourceTime)).validatorContract ?? null,
    halts: (objection === "mode" && !isPause) || objection === "engine",
    pausesUntil: isPause ? clean.time : null,
    blockPeriodSeconds,
    blockTimerSeconds: periodSeconds === blockPeriodSeconds ? null : periodSeconds,
    emptyBlockPeriodSeconds: emptyPeriodSeconds || null,
    requestTimeoutSeconds: engine.requestTimeoutSeconds,
    maxRequestTimeoutSeconds: engine.maxRequestTimeoutSeconds || null,
    epochLength: engine.voting.epochLength,
    proposerPolicy: engine.policy,
    quorumRule: engine.quorumRule,
    blockRewardWei,
    miningBeneficiary: miningBeneficiary ?? null,
  };
}
