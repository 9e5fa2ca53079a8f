import { type Hex, hexToBytes } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import type { OnProgress } from "../../base/progress";
import { DEFAULT_LEADER_SELECTION } from "../../consensus/committee";
import { encodeStorage } from "../../storage/encode";
import { compiledLayout } from "../compiled-layout";
import {
  cellIdOf,
  encodeEntry,
  type RecordVersion,
  REGISTRY_CONTRACT,
  SEATS_PER_WORD,
  SELECTION_MODES,
} from "./layout";
import { assertRegistrySetup, committeeOf, type RegistrySetup, type RegistryValidator } from "./setup";

/**
 * The slots of a ConsensusRegistry whose first committee is current from block 0. They are what `initialize`, an `add`
 * for each validator, `changeValidatorActive` for each inactive one, `updateLeaderSelection`, `commitValidatorCommittee`
 * and `setCommitteeActivationDelay` would leave if they ran in that order in block 0. Throws a `FindingsError` for a setup
 * that the contract or nodes would refuse.
 * @param onProgress Told of each proof of possession that has been verified.
 */
export function registryStorage(setup: RegistrySetup, onProgress?: OnProgress): Map<bigint, bigint> {
  assertRegistrySetup(setup, onProgress);
  const { owner, validators, leaderSelection = DEFAULT_LEADER_SELECTION, activationDelay = 0 } = setup;
  const { roundRobin, weighted } = SELECTION_MODES;
  return encodeStorage(compiledLayout(REGISTRY_CONTRACT), {
    _initializedVersion: 1,
    _owner: owner,
    _commits: 1,
    _commitBlock: 0,
    _activationDelay: activationDelay,
    _frequencies: versions(leaderSelection.frequency, DEFAULT_LEADER_SELECTION.frequency),
    _selectionModes: versions(leaderSelection.weighted ? weighted : roundRobin, roundRobin),
    _roster: rosterOf(validators),
    _keys: keyStoreOf(validators),
  });
}

function versions(latest: bigint, initial: bigint): object {
  return { latest, snapshot: initial, previousSnapshot: initial };
}

function rosterOf(validators: readonly RegistryValidator[]): object {
  const { length } = validators;
  const words = Array.from({ length: Math.ceil(length / SEATS_PER_WORD) }, (_, index) => {
    const seated = validators.slice(index * SEATS_PER_WORD, (index + 1) * SEATS_PER_WORD);
    return { latest: seated.reduceRight((bits, { active = true }) => (bits << 1n) | BigInt(active), 0n) };
  });
  const members = committeeOf(validators);
  return {
    length,
    leaders: members.filter(({ leader }) => leader).length,
    nextId: length + 1,
    seatNumbers: new Map(validators.map(({ owner }, seat) => [owner, seat + 1])),
    owners: new Map(validators.map(({ owner }, seat) => [seat, owner])),
    entries: new Map(
      validators.map((validator, seat) => [seat, { latest: encodeEntry(entryOf(validator, seat)) }]),
    ),
    members: { size: { latest: members.length }, words: new Map(words.entries()) },
  };
}

function keyStoreOf(validators: readonly RegistryValidator[]): object {
  const cells = new Map<number, object>();
  const claims = new Map<Hex, object>();
  for (const [seat, validator] of validators.entries()) {
    const { owner, publicKey, proofOfPossession: proof } = validator;
    cells.set(cellIdOf(entryOf(validator, seat)), {
      pubKey: { a: wordAt(publicKey, 0), b: wordAt(publicKey, 1), c: wordAt(publicKey, 2) },
      proofOfPossession: { a: wordAt(proof, 0), b: wordAt(proof, 1) },
    });
    claims.set(keccak256Hex(hexToBytes(publicKey)), { holder: owner, inDraft: true });
  }
  return { cells, claims };
}

function entryOf({ leader, weight, active = true }: RegistryValidator, seat: number): RecordVersion {
  return { id: seat + 1, keyCell: 0, active, removed: false, leader, weight };
}

/** 32 bytes, or as many as are left. */
function wordAt(bytes: Hex, index: number): Hex {
  return `0x${bytes.slice(2 + 64 * index, 2 + 64 * (index + 1))}`;
}
