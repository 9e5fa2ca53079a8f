/** The findings that can be made only once the last step has run. */
import { ZERO_ADDRESS } from "../base/address";
import { countOf, formatNumber } from "../base/count";
import { repeatsIn } from "../base/repeats";
import { byzantineTolerance } from "../consensus/quorum";
import type { Stage } from "./stage";
import { ONE_MORE_FAILURE, UNTIL_SYNCED } from "./verdict";
import { formatDuration, formatWait, sentences } from "./words";

export function reportEnding(stage: Stage): void {
  const { chronicle, journal, head, set } = stage;
  stage.calls.reportUnmined();
  stage.votes.reportUncarried(set, chronicle.isHalted);
  for (const follower of stage.allFollowers) follower.reportEnding();
  for (const stall of chronicle.stalls) {
    const { afterBlock, step, reason, startedAt, healedBy, healedAt, waitRangeSeconds } = stall;
    if (healedAt === undefined) continue;
    // No other step both stops the chain and lets it go on.
    if (stage.haltingWipe && healedBy === step) {
      journal.report("warning", "HALT_HEALED", step, {
        problem: sentences(reason, UNTIL_SYNCED),
        fix: "Wipe a node only while the others are a quorum",
      });
      continue;
    }
    const length = healedAt > startedAt ? `, ${formatDuration(healedAt - startedAt)} later` : "";
    const stop = `The chain stops after block ${formatNumber(afterBlock)} until ${journal.wording.step(healedBy ?? 0)}${length}.`;
    const wait = waitRangeSeconds && `Real nodes then make the next block ${formatWait(waitRangeSeconds)}.`;
    journal.report("warning", "HALT_HEALED", step, { problem: sentences(reason, stop, wait) });
  }
  for (const { standing, cause } of chronicle.accounts) {
    if (standing.isHalted) {
      const stop = `The chain makes no block after block ${formatNumber(head.number)}.`;
      journal.report("error", "CHAIN_HALTS", cause?.step, { problem: stop, fix: standing.remedy });
    } else if (standing.margin <= 0 && !chronicle.isHalted) {
      const wayOut = standing.hasAbsentees ? standing.remedy : "Widen the margin before any node is stopped.";
      journal.report("warning", "NO_MARGIN", cause?.step, { problem: ONE_MORE_FAILURE, fix: wayOut });
    }
  }
  reportThinMargin(stage);
  reportAbsentees(stage);
  reportEmptySeats(stage);

  const count = new Set(set.members).size;
  if (count > 0 && byzantineTolerance(count) === 0) {
    const risk = `${journal.wording.plan} ends with ${countOf(count, "validator")}, too few to outvote a faulty one.`;
    journal.report("warning", "FEW_VALIDATORS", undefined, { problem: risk, fix: "Run at least four" });
  }
}

/** A plan can end well and still have passed through a time when nothing could go wrong. */
function reportThinMargin({ chronicle, journal }: Stage): void {
  if ((chronicle.periods.at(-1)?.margin ?? 0) <= 0) return;
  const narrow = chronicle.periods.filter(({ margin, blockCount }) => margin === 0 && blockCount > 0);
  const [first] = narrow;
  if (first === undefined) return;
  const blocks = narrow.reduce((sum, { blockCount }) => sum + blockCount, 0);
  const when = `For ${countOf(blocks, "block")}, starting with block ${formatNumber(first.firstBlock)}`;
  journal.report("warning", "MARGIN_EXHAUSTED", first.step, {
    problem: `${when}, one more failure would have stopped the chain`,
  });
}

/** Besu takes a contract's list as it is, so these count towards the quorum and add no seal. */
function reportEmptySeats({ set: { members }, journal }: Stage): void {
  const repeated = repeatsIn(members).filter((member) => member !== ZERO_ADDRESS);
  if (repeated.length > 0) {
    const words = {
      problem: `The set names ${journal.names.list([...new Set(repeated)])} more than once. A repeat raises the quorum but seals once, and once it has proposed it takes every turn`,
      fix: "List each validator once",
    };
    journal.report("warning", "VALIDATOR_REPEATED", undefined, words);
  }
  if (members.includes(ZERO_ADDRESS)) {
    const words = {
      problem: "The set names the zero address, which counts as a validator that is always offline",
      fix: "Remove it",
    };
    journal.report("warning", "VALIDATOR_ZERO", undefined, words);
  }
}

function reportAbsentees({ chronicle, journal }: Stage): void {
  const last = chronicle.periods.at(-1);
  if (last === undefined || last.isHalted) return;
  const absent = [...last.offline, ...last.cutOff];
  if (absent.length === 0) return;
  const words = {
    problem: `${journal.wording.plan} ends without ${journal.names.list(absent)}. Each turn of an absent validator costs a round`,
  };
  journal.report("warning", "VALIDATORS_ABSENT", undefined, words);
}
