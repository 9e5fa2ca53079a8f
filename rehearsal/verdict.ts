/** The verdict on a chain as it stands, and the reason for it. */
import { countOf, formatNumber } from "../base/count";
import { ENGINE_NAMES } from "../consensus/extra-data";
import { isOutrun, objectionTo, type Rulebook } from "../consensus/rules/rulebook";
import type { Block } from "../simulator/block";
import { leftOutAmong } from "../simulator/consensus/conditions";
import { type BlamedStanding, describeBlame } from "./chronicle";
import { forecastGasDrift } from "./gas-drift";
import type { Rehearsal } from "./result";
import type { Stage } from "./stage";
import type { Cause } from "./standing";
import { describeUnlikeValidators, explainAbsence } from "./unlike-nodes";
import { formatDuration, sentences } from "./words";

type Judgement = Pick<Rehearsal, "verdict" | "reason" | "causeStep">;

/** Blocks that did not come at the first attempt. */
interface Delay {
  readonly cause: Cause | undefined;
  readonly effect: string;
}

export const ONE_MORE_FAILURE = "One more failure would stop the chain.";

export const UNTIL_SYNCED =
  "The chain stops until enough of the wiped nodes have synced, which can take hours.";

export function judge(stage: Stage): Judgement {
  const { chronicle, head } = stage;
  const [worst] = chronicle.accounts;
  if (worst === undefined) throw new Error("The chain has not been looked at yet.");
  const unlike = describeUnlikeValidators(stage);
  const [leftOut] = leftOutAmong(stage.conditions, stage.set.members);
  const { fleet } = stage.node;
  const absence = fleet && leftOut && `${explainAbsence(stage, fleet, leftOut).problem}.`;
  if (worst.standing.isHalted) {
    const reason = sentences(describeBlame(worst), absence, describeStop(worst, head.number));
    return { verdict: "halts", reason, causeStep: worst.cause?.step };
  }

  const { margin, need, supply } = worst.standing;
  const delay = describeLateBlocks(stage) ?? describeLostViews(stage);
  if (unlike ?? absence) {
    const slack = margin <= 0 && ONE_MORE_FAILURE;
    const reason = sentences(unlike, absence, delay?.effect, need, supply, slack);
    return { verdict: "degraded", reason, causeStep: unlike ? stage.lastFork?.step : worst.cause?.step };
  }
  if (margin <= 0) {
    const delayCause = delay?.cause !== worst.cause && delay?.cause?.sentence;
    const reason = sentences(describeBlame(worst), ONE_MORE_FAILURE, delayCause, delay?.effect);
    return { verdict: "degraded", reason, causeStep: worst.cause?.step };
  }
  const slack = `${formatNumber(margin)} more may fail.`;
  const { haltingWipe } = stage;
  if (haltingWipe) {
    const reason = sentences(haltingWipe.sentence, UNTIL_SYNCED, delay?.effect, need, supply, slack);
    return { verdict: "degraded", reason, causeStep: haltingWipe.step };
  }
  const mix = stage.releases.describeRisk(stage.journal, chronicle.periods.at(-1));
  if (mix)
    return { verdict: "degraded", reason: sentences(mix, delay?.effect, need, supply), causeStep: undefined };
  if (delay) {
    const reason = sentences(delay.cause?.sentence, delay.effect, "The chain goes on.", need, supply, slack);
    return { verdict: "degraded", reason, causeStep: delay.cause?.step };
  }
  if (forecastGasDrift(stage) !== undefined) {
    const reason = sentences(
      "The gas limit is falling towards where the chain stops working.",
      need,
      supply,
      slack,
    );
    return { verdict: "degraded", reason, causeStep: undefined };
  }
  const made = blocksMade(stage);
  const rounds =
    made === 1 ? "The one block came in round 0." : `All ${formatNumber(made)} blocks came in round 0.`;
  const reason = sentences(describeBlame(worst), slack, made > 0 && rounds);
  return { verdict: "safe", reason, causeStep: worst.cause?.step };
}

function describeStop({ standing, cause }: BlamedStanding, headNumber: number): string {
  const stop =
    headNumber === 0
      ? "The chain never makes a block"
      : `The chain stops after block ${formatNumber(headNumber)}`;
  if (standing.isStranded) return `${stop}, and no restart brings it back.`;
  const isLasting = cause?.statedNeed !== undefined || !standing.hasAbsentees;
  return isLasting
    ? `${stop}, and no transaction can undo it.`
    : `${stop}${headNumber === 0 ? " until enough are back" : ", until enough are back"}.`;
}

function describeLateBlocks(stage: Stage): Delay | undefined {
  const { late } = stage.chronicle;
  if (late === undefined) return undefined;
  const { number, round, timestamp, parent } = late.highest;
  const { chain, clock } = stage.node;
  // In GoQuorum it keeps the timestamp at which it was first built, and the next is built once it is final.
  const finalAt = chain.rules.engineAt(number).keepsFirstTimestamp
    ? (chain.blockAt(number + 1)?.timestamp ?? clock.nowSeconds)
    : timestamp;
  const block = `lock ${formatNumber(number)} needed round ${round} and took ${formatDuration(finalAt - (parent?.timestamp ?? 0))}.`;
  const share = `${formatNumber(late.count)} of ${countOf(blocksMade(stage), "block")} needed a round above 0.`;
  const effect = sentences(
    explainWastedRounds(stage.node.chain.rules, parent ?? late.highest, late.cause !== undefined),
    late.count === 1 ? `B${block}` : `${share} At worst, b${block}`,
  );
  return { cause: late.cause, effect };
}

/** Why the rules themselves cost the block after `parent` its first round, if they do. */
function explainWastedRounds(rules: Rulebook, parent: Block, hasOtherCause: boolean): string | false {
  const { periodSeconds, emptyPeriodSeconds } = rules.toBuild(parent);
  const { format, requestTimeoutSeconds, emptyBlockWait } = rules.engineAt(parent.number + 1);
  if (isOutrun(rules, parent))
    return `${ENGINE_NAMES[format]} counts the block period of ${periodSeconds} s as part of round 0, which ends after ${requestTimeoutSeconds} s. Raise requesttimeoutseconds above the period.`;
  if (objectionTo(rules, parent, parent.timestamp + periodSeconds) === "mode")
    return "The validators refuse each other's blocks until the switch of mode has reached its time.";
  return (
    !hasOtherCause &&
    emptyPeriodSeconds > 0 &&
    emptyBlockWait.others === "do-not-wait" &&
    "While a proposer holds an empty block back, the others' round timers run out."
  );
}

function describeLostViews({ followers, chronicle }: Stage): Delay | undefined {
  const late = followers.registry?.late;
  if (late === undefined) return undefined;
  const effect = `${countOf(late.count, "block")} waited for an absent leader's turn to pass.`;
  return { cause: chronicle.troubleOf(late.leader), effect };
}

function blocksMade({ chronicle, head }: Stage): number {
  return head.number + 1 - (chronicle.periods[0]?.firstBlock ?? 0);
}
