/** When a block that is still to come will be dated, going by the periods that are scheduled. */
import type { BlockPosition } from "./forks";
import type { BftSchedule, BftSettings } from "./settings";
import { readsAsTimestamp, settingsAfter } from "./transitions";

/** If no block is late and none is held back. No chain is quicker. */
export function earliestTimeOf(schedule: BftSchedule, head: BlockPosition, block: number): number {
  return Math.floor(timeOf(schedule, head, block, periodOf));
}

/** If no block is late, and every one is empty. */
export function idleTimeOf(schedule: BftSchedule, head: BlockPosition, block: number): number {
  const spacingOf = (settings: BftSettings): number =>
    Math.max(periodOf(settings), settings.emptyBlockPeriodSeconds);
  return Math.ceil(timeOf(schedule, head, block, spacingOf));
}

function periodOf({ blockPeriodMilliseconds, blockPeriodSeconds }: BftSettings): number {
  return blockPeriodMilliseconds / 1000 || blockPeriodSeconds;
}

function timeOf(
  schedule: BftSchedule,
  head: BlockPosition,
  block: number,
  spacingOf: (settings: BftSettings) => number,
): number {
  let { number, timestamp } = head;
  while (number < block) {
    const spacing = spacingOf(settingsAfter(schedule, { number, timestamp }));
    let blocks = block - number;
    for (const { block: from } of schedule.bft.transitions) {
      const before = readsAsTimestamp(schedule.forks, from)
        ? Math.ceil((from - timestamp) / spacing)
        : from - 1 - number;
      if (before > 0) blocks = Math.min(blocks, before);
    }
    number += blocks;
    timestamp += blocks * spacing;
  }
  return timestamp;
}
