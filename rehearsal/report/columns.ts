/** Sums a history of any length into the columns that the chart has room for. */
import type { History } from "../history";
import { positionIn, type Stretch } from "./axis";

const NARROWEST_COLUMN = 6;

export interface Column {
  readonly left: number;
  readonly width: number;
  /** Indexes into the history's validators. */
  readonly proposers: Set<number>;
  readonly absentees: Set<number>;
  longestBlockSeconds: number;
  highestRound: number;
}

/** Those in which anything happened, from left to right. */
export function columnsOf(history: History, stretches: readonly Stretch[], startTime: number): Column[] {
  const { timestamps, proposers, rounds, missedTurns, firstBlock } = history;
  const grid = new Map(stretches.map((stretch) => [stretch, emptyColumns(stretch)]));
  const columnAt = (stretch: Stretch, time: number): Column | undefined => {
    const columns = grid.get(stretch) ?? [];
    const share = (positionIn(stretch, time) - stretch.left) / stretch.width;
    return columns[Math.min(columns.length - 1, Math.floor(share * columns.length))];
  };

  let missed = 0;
  for (const stretch of stretches) {
    const first = stretch.period.firstBlock - firstBlock;
    for (let block = first; block < first + stretch.period.blockCount; block++) {
      const time = timestamps[block] ?? 0;
      const previous = timestamps[block - 1] ?? startTime;
      const column = columnAt(stretch, time);
      if (column === undefined) continue;
      column.proposers.add(proposers[block] ?? 0);
      column.longestBlockSeconds = Math.max(column.longestBlockSeconds, time - previous);
      column.highestRound = Math.max(column.highestRound, rounds[block] ?? 0);

      // The rounds that came to nothing are spread evenly over the wait for the block.
      const waitStart = Math.max(previous, stretch.period.startedAt);
      for (let round = 1; missedTurns.blocks[missed] === block; round++, missed++) {
        const at = waitStart + ((time - waitStart) * round) / ((rounds[block] ?? 0) + 1);
        columnAt(stretch, at)?.absentees.add(missedTurns.validators[missed] ?? 0);
      }
    }
  }
  return [...grid.values()].flat().filter((column) => column.proposers.size + column.absentees.size > 0);
}

function emptyColumns({ left, width }: Stretch): Column[] {
  const count = Math.max(1, Math.floor(width / NARROWEST_COLUMN));
  return Array.from({ length: count }, (_, index) => ({
    left: left + (width * index) / count,
    width: width / count,
    proposers: new Set(),
    absentees: new Set(),
    longestBlockSeconds: 0,
    highestRound: 0,
  }));
}
