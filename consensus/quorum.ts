/**
 * Number of validators that must sign a block: two thirds, rounded up.
 * @example quorumSize(4) // 3
 */
export function quorumSize(validatorCount: number): number {
  // Not 2f + 1: with six validators that gives three, and two disjoint halves could each commit.
  return Math.ceil((2 * validatorCount) / 3);
}

/** How many validators may be offline while the rest still make blocks. */
export function offlineTolerance(validatorCount: number): number {
  return validatorCount - quorumSize(validatorCount);
}

/** How many validators may lie without splitting the chain. It takes four to tolerate one. */
export function byzantineTolerance(validatorCount: number): number {
  return Math.max(0, Math.floor((validatorCount - 1) / 3));
}
