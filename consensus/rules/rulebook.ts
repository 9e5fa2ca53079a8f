/**
 * What a client of one release does at each block of a chain: how it builds the block, and how it judges it. The
 * simulator, the checker, the verifier and the watcher all ask here.
 */
import type { Address } from "../../base/address";
import type { ExtraDataFormat } from "../extra-data";
import type { BlockPosition, ForkSchedule } from "../forks";
import type { HeaderTerms } from "../header-rules";
import type { ProposerPolicy } from "../proposer";
import type { BftSchedule, Transition } from "../settings";
import type { VotingRules } from "../voting";
import type { Release } from "./releases/release";

export type Client = "besu" | "goquorum";

export interface Rulebook {
  /** Whose genesis it is. Besu's can begin with blocks that GoQuorum made. */
  readonly client: Client;
  /** Besu's. It has no bearing on GoQuorum. */
  readonly release: Release;
  readonly forks: ForkSchedule;
  /** In Besu's migration from another engine, the first block of QBFT. */
  readonly migrationBlock?: number;
  /** Where settings change, ascending from block 0. */
  readonly stages: readonly Stage[];
  /** Every list of validators in the genesis, ascending. One counts only if its block is in header mode. */
  readonly overrides: readonly ValidatorOverride[];

  engineAt(blockNumber: number): EngineRules;
  /** What validators go by as they set out to make the block after `parent`. */
  toBuild(parent: BlockPosition): BuildRules;
  /** What a finished block is held to. In Besu it can disagree with {@link toBuild}: see {@link objectionTo}. */
  toJudge(block: BlockPosition): BlockRules;

  /** The section of Besu's genesis that builds a block. There is none for a block of GoQuorum's. */
  scheduleAt(blockNumber: number): BftSchedule | undefined;
  /**
   * The rules once nodes have restarted with more transitions, just before `nextBlock`. An entry at the block of an
   * earlier one is merged into it. It is the very same rulebook if that changes nothing.
   */
  withTransitions(transitions: readonly Transition[], nextBlock: number): Rulebook;
  /** The rules once nodes have restarted with another fork schedule. */
  withForks(forks: ForkSchedule): Rulebook;
}

export interface Stage {
  readonly from: number;
  /** Whether `from` is a timestamp, and not a block number. */
  readonly isTime: boolean;
  /** With none, headers carry the set. */
  readonly validatorContract: Address | undefined;
  /** Whether the stage says where the validators come from, or starts another engine. */
  readonly setsSource: boolean;
}

export interface ValidatorOverride {
  /** The first block that these validators seal. */
  readonly block: number;
  readonly validators: readonly Address[];
}

/** How validators agree on a block. It depends on the block's number alone. */
export interface EngineRules {
  readonly client: Client;
  readonly format: ExtraDataFormat;
  readonly voting: VotingRules;
  readonly policy: "round-robin" | "sticky";
  readonly proposerPolicy: ProposerPolicy;
  /** In GoQuorum's QBFT, the policy of a node that has read the set of header mode from its disk after a restart. */
  readonly restartedProposerPolicy?: ProposerPolicy | undefined;
  readonly quorumRule: "ceil(2N/3)" | "2F+1";
  readonly requestTimeoutSeconds: number;
  /** Where the doubling of the timeout stops. 0 is never. */
  readonly maxRequestTimeoutSeconds: number;
  /** IBFT 2.0 starts round 0 as soon as it has the parent, so its timeout has to cover the block period as well. */
  readonly startsRoundAtParent: boolean;
  /** Whether a block of a later round has the timestamp at which it was first built, so that the next shows the loss. */
  readonly keepsFirstTimestamp?: boolean;
  readonly emptyBlockWait: EmptyBlockWait;
  readonly allowsGasPrice: boolean;
  quorumOf(validatorCount: number): number;
  roundSeconds(round: number): number;
  /** How many validators in later rounds pull one forward, if any number does. */
  catchUpCountOf(validatorCount: number): number | undefined;
}

/** Who waits out an empty-block period. Round 0's proposer always does, until it has a transaction. */
export interface EmptyBlockWait {
  /** The other validators start their round timers at once, only when the period is over, or with a transaction too. */
  readonly others: "do-not-wait" | "wait-it-out" | "wait-while-empty";
  /** Whether a vote that a validator wants to cast ends its wait as a transaction does. */
  readonly endsOnVote: boolean;
  /** Whether the wait is rounded up to whole block periods. */
  readonly isInWholePeriods: boolean;
}

export interface BuildRules {
  /** How long after the parent the block is due. It can be a fraction. */
  readonly periodSeconds: number;
  /** Whether the nodes' own flags set the period, so that `periodSeconds` is only their default. */
  readonly isPeriodAssumed?: boolean;
  /** How long after the parent an empty block is due. 0 is off. */
  readonly emptyPeriodSeconds: number;
  /** The contract whose `getValidators()`, on the parent's state, names the set. With none, headers carry it. */
  readonly validatorContract: Address | undefined;
  /** The set that the genesis imposes on the block in header mode. */
  readonly override: readonly Address[] | undefined;
}

export interface BlockRules extends HeaderTerms {
  readonly format: ExtraDataFormat;
  /** The contract that is in force at the block itself. Its set comes from {@link BuildRules.validatorContract}. */
  readonly validatorContract: Address | undefined;
  readonly blockRewardWei: bigint;
  /** Who receives rewards and fees. With none it is the proposer. */
  readonly miningBeneficiary: Address | undefined;
  /** The genesis's own cap on the gas of a transaction, if it has one. */
  readonly perTxGasLimit?: bigint | undefined;
}

export type Objection = "too-early" | "mode" | "engine";

/**
 * Why validators would refuse their own proposal for the block after `parent`, if it had this timestamp: it is too
 * early, or it is built in one validator mode, or by one engine, and judged by the other.
 */
export function objectionTo(
  rules: Rulebook,
  parent: BlockPosition,
  timestamp: number,
): Objection | undefined {
  const number = parent.number + 1;
  const { format, isContractMode, blockPeriodSeconds } = rules.toJudge({ number, timestamp });
  if (format !== rules.engineAt(number).format) return "engine";
  if (isContractMode !== (rules.toBuild(parent).validatorContract !== undefined)) return "mode";
  return timestamp < parent.timestamp + blockPeriodSeconds ? "too-early" : undefined;
}

/** Whether round 0 of the block after `parent` is over when the block is due, as IBFT 2.0's is with a short timeout. */
export function isOutrun(rules: Rulebook, parent: BlockPosition): boolean {
  const { startsRoundAtParent, requestTimeoutSeconds } = rules.engineAt(parent.number + 1);
  return startsRoundAtParent && requestTimeoutSeconds <= rules.toBuild(parent).periodSeconds;
}

/** The stages that have not begun at `block`. */
export function stagesAfter({ stages }: Rulebook, { number, timestamp }: BlockPosition): Stage[] {
  return stages.filter(({ from, isTime }) => from > (isTime ? timestamp : number));
}

/** Every contract that names the validators at some time. */
export function validatorContractsOf({ stages }: Rulebook): Address[] {
  return [...new Set(stages.flatMap(({ validatorContract }) => validatorContract ?? []))];
}

/** What `block` was built by. Without its parent, the two are taken to have the same time. */
export function buildRulesOf(rules: Rulebook, block: BlockPosition, parent?: BlockPosition): BuildRules {
  return rules.toBuild({ number: block.number - 1, timestamp: (parent ?? block).timestamp });
}
