/**
 * What a GoQuorum node knows of the validators after a restart. It stores the set at every 1024th block, and replays
 * the headers since then with their votes alone. A set that a contract or a transition gave it is not among them.
 */
export const CHECKPOINT_INTERVAL = 1024;

/** The block whose set a node with this head has stored. */
export function checkpointOf(head: number): number {
  return head - (head % CHECKPOINT_INTERVAL);
}

/** The block that must have passed before a restart is safe, given the first block that a new set seals. */
export function checkpointAfterChange(firstSealedBlock: number): number {
  // A checkpoint holds the set that sealed it, not the one that a call in it brings.
  return firstSealedBlock <= 1 ? 0 : Math.ceil(firstSealedBlock / CHECKPOINT_INTERVAL) * CHECKPOINT_INTERVAL;
}
