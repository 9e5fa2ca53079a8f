/** Turns the rulebook's answers into the terms of the contest for one block. */
import type { Address } from "../../base/address";
import type { BlockPosition } from "../../consensus/forks";
import type { ProposerPolicy } from "../../consensus/proposer";
import {
  type BuildRules,
  type EngineRules,
  objectionTo,
  type Rulebook,
} from "../../consensus/rules/rulebook";
import type { HeightRules, HoldBack, Timeline } from "./height";

export interface Parent extends BlockPosition {
  /** Who built it. */
  readonly coinbase: Address;
}

/** What the validators have to put in the block. */
export interface Workload {
  /** When they first have a transaction. `Infinity` for never. */
  readonly transactionsAt: number;
  readonly hasVote?: (validator: Address) => boolean;
}

/** The parent arrives a moment after its timestamp. So a timeout that equals the period usually just suffices. */
const IMPORT_SECONDS = 2 ** -10;

export const NO_WORK: Workload = { transactionsAt: Infinity };

/** @param policy In place of the client's own. */
export function heightRulesAfter(
  rules: Rulebook,
  parent: Parent,
  members: readonly Address[],
  workload: Workload,
  policy?: ProposerPolicy,
): HeightRules {
  const blockNumber = parent.number + 1;
  const engine = rules.engineAt(blockNumber);
  const build = rules.toBuild(parent);
  const turnsBy =
    (choose: ProposerPolicy) =>
    (round: number): Address =>
      choose({ validators: members, previousProposer: parent.coinbase, blockNumber, round });
  const proposerOf = turnsBy(policy ?? engine.proposerPolicy);
  const restarted = (policy ?? build.validatorContract) ? undefined : engine.restartedProposerPolicy;
  // With one stage, only a round that comes before the block timer can break a header rule.
  const mayRefuse = rules.stages.length > 1 || engine.startsRoundAtParent;
  return {
    members,
    quorum: engine.quorumOf(members.length),
    catchUpCount: engine.catchUpCountOf(members.length),
    proposerOf,
    rebuildsAt: engine.keepsFirstTimestamp ? workload.transactionsAt : undefined,
    afterRestart: restarted && {
      // A list in the genesis is sorted afresh.
      since: (rules.overrides.findLast(({ block }) => block <= blockNumber)?.block ?? 0) - 1,
      proposerOf: turnsBy(restarted),
    },
    roundSeconds: (round) => engine.roundSeconds(round),
    isRefused: mayRefuse ? (timestamp) => objectionTo(rules, parent, timestamp) !== undefined : undefined,
    holdBack:
      build.emptyPeriodSeconds > 0 ? holdBackOf(engine, build, parent, workload, proposerOf) : undefined,
  };
}

/**
 * When round 0 of the block after `parent` starts, and when its proposer acts.
 * @param since When the validators got the parent.
 * @param notBefore When they set to work, if they have rested since.
 */
export function timersAfter(
  rules: Rulebook,
  parent: BlockPosition,
  since = parent.timestamp,
  notBefore = since,
): Pick<Timeline, "opensAt" | "proposesAt"> {
  const { periodSeconds } = rules.toBuild(parent);
  // Timestamps are whole seconds, so a shorter period counts from when the parent came.
  const due = (Number.isInteger(periodSeconds) ? parent.timestamp : since) + periodSeconds;
  const { startsRoundAtParent, requestTimeoutSeconds } = rules.engineAt(parent.number + 1);
  if (!startsRoundAtParent) return { opensAt: Math.max(due, since, notBefore), proposesAt: undefined };
  if (notBefore >= due) return { opensAt: Math.max(since, notBefore), proposesAt: due };
  return { opensAt: since + (since + requestTimeoutSeconds === due ? IMPORT_SECONDS : 0), proposesAt: due };
}

function holdBackOf(
  { emptyBlockWait: { others, endsOnVote, isInWholePeriods } }: EngineRules,
  { periodSeconds, emptyPeriodSeconds }: BuildRules,
  parent: BlockPosition,
  { transactionsAt, hasVote }: Workload,
  proposerOf: (round: number) => Address,
): HoldBack {
  return {
    until: parent.timestamp + emptyPeriodSeconds,
    lookEverySeconds: periodSeconds,
    isInWholeLooks: isInWholePeriods,
    reasonAt(validator) {
      if (others !== "wait-while-empty" && validator !== proposerOf(0))
        return others === "do-not-wait" ? -Infinity : Infinity;
      return endsOnVote && hasVote?.(validator) ? -Infinity : transactionsAt;
    },
  };
}
