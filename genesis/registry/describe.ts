import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import type { Hex } from "../../base/hex";
import type { LeaderSelection } from "../../consensus/committee";
import { cellIdOf, decodeEntry, type Entry, SEATS_PER_WORD, SELECTION_MODES } from "./layout";
import type { RegistryValidator } from "./setup";
import { StorageCursor } from "./storage-cursor";

export interface RegistryCommittee {
  /** In the contract's order. Keys and proofs are as stored: `buildSchedule` tells what nodes make of them. */
  readonly members: readonly RegistryValidator[];
  readonly leaderSelection: LeaderSelection;
}

/** A ConsensusRegistry at one block. `members` and `leaderSelection` are those of the current commit. */
export interface RegistryDescription extends RegistryCommittee {
  /** If not, whoever calls `initialize` first owns it. */
  readonly initialized: boolean;
  readonly owner: Address;
  /** The zero address if ownership is on offer to nobody. */
  readonly pendingOwner: Address;
  readonly activationDelay: number;
  /** How many commits have been made. */
  readonly commit: number;
  /** The block from which the newest commit is current. */
  readonly commitBlock: number;
  /** The newest commit, if it is not yet current. */
  readonly pending?: RegistryCommittee;
  /** The draft: every record, in the committee or not. */
  readonly records: readonly (RegistryValidator & { readonly active: boolean; readonly removed: boolean })[];
}

/** Named values from a ConsensusRegistry's slots. Throws an `InputError` if they contradict each other. */
export function describeRegistry(slots: ReadonlyMap<bigint, bigint>, blockNumber = 0): RegistryDescription {
  const storage = StorageCursor.ofRegistry(slots);
  const roster = storage.at("_roster");
  // Every record that was ever added has slots of its own, which bounds each loop over seats.
  const seatLimit = slots.size;
  const length = roster.at("length").number();
  if (length > seatLimit) throw damaged(`It counts ${length} records, but has only ${slots.size} slots`);

  const drafts = Array.from({ length }, (_, seat) => {
    const entry = decodeEntry(roster.at("entries", seat, "latest").integer());
    if (entry.id === 0) throw damaged(`It counts ${length} records, but record ${seat} is missing`);
    return { entry, owner: roster.at("owners", seat).hex() };
  });
  const ownersById = new Map(drafts.map(({ entry, owner }) => [entry.id, owner]));

  const committeeIn = (commit: number): RegistryCommittee => ({
    members: seatsIn(roster.at("members"), commit, seatLimit).map((seat) => {
      const entry = decodeEntry(valueIn(roster.at("entries", seat), commit));
      const owner = ownersById.get(entry.id);
      if (owner === undefined) throw damaged(`The member at position ${seat} has no record`);
      return validatorOf(storage, owner, entry);
    }),
    leaderSelection: {
      frequency: valueIn(storage.at("_frequencies"), commit),
      weighted: valueIn(storage.at("_selectionModes"), commit) === SELECTION_MODES.weighted,
    },
  });

  const commit = storage.at("_commits").number();
  const commitBlock = storage.at("_commitBlock").number();
  const isPending = blockNumber < commitBlock;
  if (isPending && commit === 0) throw damaged("It has a commit block, but no commit");
  return {
    initialized: storage.at("_initializedVersion").integer() !== 0n,
    owner: storage.at("_owner").hex(),
    pendingOwner: storage.at("_pendingOwner").hex(),
    activationDelay: storage.at("_activationDelay").number(),
    commit,
    commitBlock,
    ...committeeIn(isPending ? commit - 1 : commit),
    ...(isPending && { pending: committeeIn(commit) }),
    records: drafts.map(({ entry, owner }) => ({
      ...validatorOf(storage, owner, entry),
      active: entry.active,
      removed: entry.removed,
    })),
  };
}

/** As in Versioned.sol. */
function valueIn(versioned: StorageCursor, commit: number): bigint {
  if (commit > versioned.at("lastSnapshotCommit").number()) return versioned.at("latest").integer();
  const isRecent = commit > versioned.at("previousSnapshotCommit").number();
  return versioned.at(isRecent ? "snapshot" : "previousSnapshot").integer();
}

/** As in SeatSet.sol. */
function seatsIn(set: StorageCursor, commit: number, seatLimit: number): number[] {
  const size = Number(valueIn(set.at("size"), commit));
  const seats: number[] = [];
  for (let index = 0; seats.length < size && index * SEATS_PER_WORD < seatLimit; index++) {
    const word = valueIn(set.at("words", index), commit);
    for (let bit = 0; bit < SEATS_PER_WORD; bit++) {
      if ((word >> BigInt(bit)) & 1n) seats.push(index * SEATS_PER_WORD + bit);
    }
  }
  if (seats.length !== size)
    throw damaged(`Commit ${commit} counts ${size} members, but marks ${seats.length}`);
  return seats;
}

function validatorOf(storage: StorageCursor, owner: Address, entry: Entry): RegistryValidator {
  const joined = (struct: string, ...members: string[]): Hex => {
    const parts = members.map((member) =>
      storage.at("_keys", "cells", cellIdOf(entry), struct, member).hex(),
    );
    return `0x${parts.map((part) => part.slice(2)).join("")}`;
  };
  const publicKey = joined("pubKey", "a", "b", "c");
  const proofOfPossession = joined("proofOfPossession", "a", "b");
  return { owner, weight: entry.weight, leader: entry.leader, publicKey, proofOfPossession };
}

function damaged(cause: string): InputError {
  const message = `The ConsensusRegistry's storage is damaged. ${cause}: generate it again.`;
  return new InputError("REGISTRY_STORAGE_DAMAGED", message);
}
