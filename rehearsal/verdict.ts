/** The verdict on a chain as it stands, and the reason for it. */
import { byzantineTolerance } from "../consensus/quorum";
import { type Account, describeAccount } from "./chronicle";
import type { Rehearsal } from "./result";
import type { Stage } from "./stage";
import { countOf, formatDuration, formatNumber, sentences } from "./words";

type Judgement = Pick<Rehearsal, "verdict" | "reason" | "causeStep">;

const ONE_MORE_FAILURE = "One more failure would stop the chain.";

export function judge(stage: Stage): Judgement {
  const { chronicle, head } = stage;
  const [worst] = chronicle.accounts;
  if (worst === undefined) throw new Error("The chain has not been looked at yet.");
  if (worst.standing.isHalted) {
    const reason = sentences(describeAccount(worst), describeStop(worst, head.number));
    return { verdict: "halts", reason, causeStep: worst.cause?.step };
  }

  const { margin } = worst.standing;
  const { late } = chronicle;
  if (margin <= 0) {
    const lateCause = late?.cause !== worst.cause && late?.cause?.sentence;
    const reason = sentences(describeAccount(worst), ONE_MORE_FAILURE, lateCause, describeLateBlocks(stage));
    return { verdict: "degraded", reason, causeStep: worst.cause?.step };
  }
  const slack = `${formatNumber(margin)} more may fail.`;
  if (late) {
    const reason = sentences(
      late.cause?.sentence,
      describeLateBlocks(stage),
      "The chain goes on.",
      worst.standing.need,
      worst.standing.supply,
      slack,
    );
    return { verdict: "degraded", reason, causeStep: late.cause?.step };
  }
  const made = blocksMade(stage);
  const rounds =
    made === 1 ? "The one block came in round 0." : `All ${formatNumber(made)} blocks came in round 0.`;
  const reason = sentences(describeAccount(worst), slack, made > 0 && rounds);
  return { verdict: "safe", reason, causeStep: worst.cause?.step };
}

/** What there is to say once the last step has run. */
export function reportEnding(stage: Stage): void {
  const { chronicle, journal, head, set } = stage;
  for (const { afterBlock, step, reason, startedAt, healedBy, healedAt } of chronicle.stalls) {
    if (healedAt === undefined) continue;
    const length = healedAt > startedAt ? `, ${formatDuration(healedAt - startedAt)} later` : "";
    const stop = `The chain stops after block ${formatNumber(afterBlock)} until step ${healedBy ?? 0}${length}.`;
    journal.report("warning", "HALT_HEALED", step, `${reason} ${stop}`);
  }
  for (const { standing, cause } of chronicle.accounts) {
    if (standing.isHalted) {
      const stop = `The chain makes no block after block ${formatNumber(head.number)}.`;
      journal.report("error", "CHAIN_HALTS", cause?.step, `${stop} ${standing.remedy}`);
    } else if (standing.margin <= 0 && !chronicle.isHalted) {
      const wayOut = standing.hasAbsentees ? standing.remedy : "Add validators before any node is stopped.";
      journal.report("warning", "NO_MARGIN", cause?.step, `${ONE_MORE_FAILURE} ${wayOut}`);
    }
  }
  reportNarrowPassage(stage);
  reportAbsentees(stage);

  const count = new Set(set.members).size;
  if (count > 0 && byzantineTolerance(count) === 0) {
    const risk = `The plan ends with ${countOf(count, "validator")}, too few to outvote a faulty one.`;
    journal.report("warning", "FEW_VALIDATORS", undefined, `${risk} Run at least four.`);
  }
}

function describeStop({ standing, cause }: Account, headNumber: number): string {
  const stop =
    headNumber === 0
      ? "The chain never makes a block"
      : `The chain stops after block ${formatNumber(headNumber)}`;
  const isLasting = cause?.statedNeed !== undefined || !standing.hasAbsentees;
  return isLasting
    ? `${stop}, and no transaction can undo it.`
    : `${stop}${headNumber === 0 ? " until enough are back" : ", until enough are back"}.`;
}

function describeLateBlocks(stage: Stage): string | undefined {
  const { late } = stage.chronicle;
  if (late === undefined) return undefined;
  const { number, round, timestamp, parent } = late.highest;
  const block = `lock ${formatNumber(number)} needed round ${round} and took ${formatDuration(timestamp - (parent?.timestamp ?? 0))}.`;
  const share = `${formatNumber(late.count)} of ${countOf(blocksMade(stage), "block")} needed a round above 0.`;
  const { holdBack } = stage.node.planner.rulesAfter(
    parent ?? late.highest,
    late.highest.validators,
    Infinity,
  );
  return sentences(
    late.cause === undefined &&
      holdBack &&
      "While a proposer holds an empty block back, the others' round timers run out.",
    late.count === 1 ? `B${block}` : `${share} At worst, b${block}`,
  );
}

function blocksMade({ chronicle, head }: Stage): number {
  return head.number + 1 - (chronicle.periods[0]?.firstBlock ?? 0);
}

/** A plan can end well and still have passed through a time when nothing could go wrong. */
function reportNarrowPassage({ chronicle, journal }: Stage): void {
  if ((chronicle.periods.at(-1)?.margin ?? 0) <= 0) return;
  const narrow = chronicle.periods.filter(({ margin, blockCount }) => margin === 0 && blockCount > 0);
  const [first] = narrow;
  if (first === undefined) return;
  const blocks = narrow.reduce((sum, { blockCount }) => sum + blockCount, 0);
  const when = `For ${countOf(blocks, "block")}, starting with block ${formatNumber(first.firstBlock)}`;
  journal.report(
    "warning",
    "MARGIN_EXHAUSTED",
    first.step,
    `${when}, one more failure would have stopped the chain.`,
  );
}

function reportAbsentees({ chronicle, journal }: Stage): void {
  const last = chronicle.periods.at(-1);
  if (last === undefined || last.isHalted) return;
  const absent = [...last.offline, ...last.cutOff];
  if (absent.length === 0) return;
  const message = `The plan ends without ${journal.names.list(absent)}. Each turn of an absent validator costs a round.`;
  journal.report("warning", "VALIDATORS_ABSENT", undefined, message);
}
