/**
 * The chart's time axis. On an even scale an hour's stall would hide the ten blocks before it, and a million blocks
 * would hide the stall, so each period gets a stretch whose width grows only with the logarithm of its length.
 */
import type { Period } from "../history";
import type { Rehearsal, StepOutcome } from "../result";

export const PLOT_WIDTH = 900;

export interface Stretch {
  readonly period: Period;
  readonly seconds: number;
  readonly left: number;
  readonly width: number;
}

export function stretchesOf({ history: { periods }, end }: Rehearsal): Stretch[] {
  const shown = periods
    .map((period, index) => ({
      period,
      seconds: (periods[index + 1]?.startedAt ?? end.time) - period.startedAt,
    }))
    // The last shows how the plan leaves the chain, even if no time passes in it.
    .filter(
      ({ period, seconds }, index) => seconds > 0 || period.blockCount > 0 || index === periods.length - 1,
    );
  const weightOf = (seconds: number): number => 2 + Math.log2(1 + Math.max(0, seconds));
  const total = shown.reduce((sum, { seconds }) => sum + weightOf(seconds), 0);
  let right = 0;
  return shown.map(({ period, seconds }) => {
    const width = (PLOT_WIDTH * weightOf(seconds)) / total;
    right += width;
    return { period, seconds, left: right - width, width };
  });
}

/** Where a time falls in a stretch. Times outside it go to its nearer end. */
export function positionIn({ period, seconds, left, width }: Stretch, time: number): number {
  const share = seconds > 0 ? (time - period.startedAt) / seconds : 0.5;
  return left + width * Math.min(1, Math.max(0, share));
}

export function positionOfStep(stretches: readonly Stretch[], { number, startedAt }: StepOutcome): number {
  const before = stretches.findLast(({ period }) => period.step < number);
  return before === undefined
    ? 0
    : before.seconds > 0
      ? positionIn(before, startedAt)
      : before.left + before.width;
}
