import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import type { Hex } from "../../base/hex";
import { checkLeaderSelection, type LeaderSelection } from "../../consensus/committee";
import { type PathReader, pathReader } from "../../storage/locate";
import { addressIn } from "../../storage/slots";
import { compiledLayout } from "../compiled-layout";
import type { StorageDecoder } from "../contract";
import {
  cellIdOf,
  decodeEntry,
  type RecordVersion,
  REGISTRY_CONTRACT,
  SEATS_PER_WORD,
  SELECTION_MODES,
} from "./layout";
import type { RegistryValidator } from "./setup";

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

export const REGISTRY_DECODER: StorageDecoder<RegistryDescription> = {
  describe: (slots) => describeRegistry(slots),
  answers: ({ owner, commit, records }) => [
    ["owner", [owner]],
    ["validatorsCommit", [commit]],
    ["numValidators", [records.length]],
  ],
  payers: ({ owner }) => ({ owner }),
  doubts: ({ leaderSelection }) => checkLeaderSelection(leaderSelection),
};

/** Named values from a ConsensusRegistry's slots. Throws an `InputError` if they contradict each other. */
export function describeRegistry(slots: ReadonlyMap<bigint, bigint>, blockNumber = 0): RegistryDescription {
  const read = pathReader(compiledLayout(REGISTRY_CONTRACT), slots);
  // Every record that was ever added has slots of its own, which bounds each loop over seats.
  const seatLimit = slots.size;
  const length = Number(read("_roster.length"));
  if (length > seatLimit) throw damaged(`It counts ${length} records, but has only ${slots.size} slots`);

  const drafts = Array.from({ length }, (_, seat) => {
    const entry = decodeEntry(read(`_roster.entries[${seat}].latest`));
    if (entry.id === 0) throw damaged(`It counts ${length} records, but record ${seat} is missing`);
    return { entry, owner: addressIn(read(`_roster.owners[${seat}]`)) };
  });
  const ownersById = new Map(drafts.map(({ entry, owner }) => [entry.id, owner]));

  const committeeIn = (commit: number): RegistryCommittee => ({
    members: membersIn(read, commit, seatLimit).map((seat) => {
      const entry = decodeEntry(valueIn(read, `_roster.entries[${seat}]`, commit));
      const owner = ownersById.get(entry.id);
      if (owner === undefined) throw damaged(`The member at position ${seat} has no record`);
      return validatorOf(read, owner, entry);
    }),
    leaderSelection: {
      frequency: valueIn(read, "_frequencies", commit),
      weighted: valueIn(read, "_selectionModes", commit) === SELECTION_MODES.weighted,
    },
  });

  const commit = Number(read("_commits"));
  const commitBlock = Number(read("_commitBlock"));
  const isPending = blockNumber < commitBlock;
  if (isPending && commit === 0) throw damaged("It has a commit block, but no commit");
  return {
    initialized: read("_initializedVersion") !== 0n,
    owner: addressIn(read("_owner")),
    pendingOwner: addressIn(read("_pendingOwner")),
    activationDelay: Number(read("_activationDelay")),
    commit,
    commitBlock,
    ...committeeIn(isPending ? commit - 1 : commit),
    ...(isPending && { pending: committeeIn(commit) }),
    records: drafts.map(({ entry, owner }) => ({
      ...validatorOf(read, owner, entry),
      active: entry.active,
      removed: entry.removed,
    })),
  };
}

/** As in Versioned.sol. */
function valueIn(read: PathReader, path: string, commit: number): bigint {
  if (commit > read(`${path}.lastSnapshotCommit`)) return read(`${path}.latest`);
  return read(
    commit > read(`${path}.previousSnapshotCommit`) ? `${path}.snapshot` : `${path}.previousSnapshot`,
  );
}

/** The members' seats, as in SeatSet.sol. */
function membersIn(read: PathReader, commit: number, seatLimit: number): number[] {
  const size = Number(valueIn(read, "_roster.members.size", commit));
  const seats: number[] = [];
  for (let index = 0; seats.length < size && index * SEATS_PER_WORD < seatLimit; index++) {
    const word = valueIn(read, `_roster.members.words[${index}]`, commit);
    for (let bit = 0; bit < SEATS_PER_WORD; bit++) {
      if ((word >> BigInt(bit)) & 1n) seats.push(index * SEATS_PER_WORD + bit);
    }
  }
  if (seats.length !== size)
    throw damaged(`Commit ${commit} counts ${size} members, but marks ${seats.length}`);
  return seats;
}

function validatorOf(read: PathReader, owner: Address, entry: RecordVersion): RegistryValidator {
  const part = (name: string): bigint => read(`_keys.cells[${cellIdOf(entry)}].${name}`);
  const key = (part("pubKey.a") << 512n) | (part("pubKey.b") << 256n) | part("pubKey.c");
  const proof = (part("proofOfPossession.a") << 128n) | part("proofOfPossession.b");
  const { weight, leader } = entry;
  return { owner, weight, leader, publicKey: toHex(key, 96), proofOfPossession: toHex(proof, 48) };
}

function toHex(value: bigint, bytes: number): Hex {
  return `0x${value.toString(16).padStart(2 * bytes, "0")}`;
}

function damaged(cause: string): InputError {
  const words = { problem: `The ConsensusRegistry's storage is damaged. ${cause}`, fix: "Generate it again" };
  return new InputError("REGISTRY_STORAGE_DAMAGED", words);
}
