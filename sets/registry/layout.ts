/** The encodings inside the ConsensusRegistry's storage that the compiler does not describe. */

export const REGISTRY_CONTRACT = "ConsensusRegistry";

/** Seats to a word of the member bitmap, as in SeatSet.sol. */
export const SEATS_PER_WORD = 64;

/** The values of `_selectionModes`, as in RegistryState.sol. */
export const SELECTION_MODES = { roundRobin: 1n, weighted: 2n };

/** One version of a record, as in Entry.sol. */
export interface RecordVersion {
  readonly id: number;
  /** Which of the record's three cells holds its key. */
  readonly keyCell: number;
  readonly active: boolean;
  readonly removed: boolean;
  readonly leader: boolean;
  readonly weight: number;
}

const SHIFTS = { active: 32n, removed: 33n, leader: 34n, keyCell: 38n, id: 40n };

export function encodeEntry(entry: RecordVersion): bigint {
  const field = (name: keyof typeof SHIFTS): bigint => BigInt(entry[name]) << SHIFTS[name];
  return (
    field("id") |
    field("keyCell") |
    field("leader") |
    field("removed") |
    field("active") |
    BigInt(entry.weight)
  );
}

export function decodeEntry(bits: bigint): RecordVersion {
  const field = (shift: bigint, width: number): number => Number(BigInt.asUintN(width, bits >> shift));
  return {
    id: field(SHIFTS.id, 24),
    keyCell: field(SHIFTS.keyCell, 2),
    active: field(SHIFTS.active, 1) === 1,
    removed: field(SHIFTS.removed, 1) === 1,
    leader: field(SHIFTS.leader, 1) === 1,
    weight: field(0n, 32),
  };
}

/** Where `_keys.cells` has the entry's key. */
export function cellIdOf({ id, keyCell }: RecordVersion): number {
  return 4 * id + keyCell;
}
