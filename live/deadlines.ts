import type { HeightRules } from "../simulator/consensus/height";

/** For clocks that differ, and blocks that are slow to spread. */
const MARGIN_SECONDS = 30;

export interface Deadlines {
  readonly lateAt: number;
  /** When the chain has stalled beyond doubt. */
  readonly overdueAt: number;
}

/** A block that is expected at `dueAt`, in `round`, is late once that round is over, and overdue after one more. */
export function deadlinesFor(
  dueAt: number,
  round: number,
  timers: Pick<HeightRules, "roundSeconds">,
): Deadlines {
  const lateAt = dueAt + timers.roundSeconds(round);
  return { lateAt, overdueAt: lateAt + timers.roundSeconds(round + 1) + MARGIN_SECONDS };
}
