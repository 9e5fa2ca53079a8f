import { type Address, ZERO_ADDRESS } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { errorFinding, type Finding } from "../../base/findings";
import { isHex } from "../../base/hex";
import type { OnProgress } from "../../base/progress";
import type { Words } from "../../base/words";
import { findBlsFault } from "../../consensus/bls";
import type { CommitteeMember, LeaderSelection } from "../../consensus/committee";
import { assertNoErrors, EntryChecker, type PlaceOf } from "../../input/list/entry-checker";

export interface RegistryValidator extends CommitteeMember {
  /** The address that the record is kept under. It may deactivate the validator and change its key. */
  readonly owner: Address;
  /** Default true. An inactive validator has a record, but no seat in the first committee. */
  readonly active?: boolean;
}

/** What a ConsensusRegistry starts with. */
export interface RegistrySetup {
  readonly owner: Address;
  readonly validators: readonly RegistryValidator[];
  /** Default: round robin, with a new leader in every view. */
  readonly leaderSelection?: LeaderSelection;
  /** In blocks, for the commits after the first. Default: 0. */
  readonly activationDelay?: number;
}

/** The contract's `MAX_COMMITTEE_ACTIVATION_DELAY`. */
const MAX_ACTIVATION_DELAY = 1_000_000;
const MAX_WEIGHT = 2 ** 32 - 1;
const MAX_FREQUENCY = 2n ** 64n - 1n;
const OWNER_RULE = { problem: "The owner must be an address other than zero: 0x and 40 hex digits" };

/** Throws a `FindingsError` with all that the contract would have refused, or that would make nodes skip a validator. */
export function assertRegistrySetup(setup: RegistrySetup, onProgress?: OnProgress): void {
  const { owner, validators, leaderSelection, activationDelay = 0 } = setup;
  const findings: Finding[] = [];
  const refuse = (code: Code, path: string, words: Words): void => {
    findings.push(errorFinding(code, words, path));
  };
  if (!isOwner(owner)) refuse("REGISTRY_OWNER_INVALID", "registry.owner", OWNER_RULE);
  if (!isBetween(activationDelay, 0, MAX_ACTIVATION_DELAY)) {
    const words = { problem: `The delay must be a whole number of blocks from 0 to ${MAX_ACTIVATION_DELAY}` };
    refuse("REGISTRY_DELAY_INVALID", "registry.activationDelay", words);
  }
  if (leaderSelection && (leaderSelection.frequency < 0n || leaderSelection.frequency > MAX_FREQUENCY)) {
    const words = { problem: `The frequency must be a number of views up to ${String(MAX_FREQUENCY)}` };
    refuse("REGISTRY_FREQUENCY_INVALID", "registry.leaderSelection.frequency", words);
  }
  assertNoErrors([
    ...findings,
    ...checkRegistryValidators(
      validators,
      (index, field) => `registry.validators[${index}].${field}`,
      onProgress,
    ),
    ...checkRegistryCommittee(validators, "registry.validators"),
  ]);
}

/** @param onProgress Told of each proof of possession that has been verified, which is the slow part. */
export function checkRegistryValidators(
  validators: readonly RegistryValidator[],
  placeOf: PlaceOf<keyof RegistryValidator>,
  onProgress?: OnProgress,
): Finding[] {
  const checker = new EntryChecker(placeOf);
  for (const [index, validator] of validators.entries()) {
    const { owner, publicKey, weight } = validator;
    if (isOwner(owner)) checker.refuseRepeat(index, "owner", owner, "REGISTRY_DUPLICATE_OWNER", "owner");
    else checker.refuse(index, "owner", "REGISTRY_OWNER_INVALID", OWNER_RULE);
    if (!isBetween(weight, 1, MAX_WEIGHT)) {
      const words = { problem: `The weight must be a whole number from 1 to ${MAX_WEIGHT}` };
      checker.refuse(index, "weight", "REGISTRY_WEIGHT_INVALID", words);
    }
    const fault = findBlsFault(validator);
    if (fault?.code === "BLS_KEY_INVALID") {
      checker.refuse(index, "publicKey", fault.code, fault);
    } else {
      checker.refuseRepeat(index, "publicKey", publicKey, "REGISTRY_DUPLICATE_KEY", "public key");
      if (fault !== undefined) checker.refuse(index, "proofOfPossession", fault.code, fault);
    }
    onProgress?.(index + 1, validators.length);
  }
  return checker.findings;
}

export function checkRegistryCommittee(validators: readonly RegistryValidator[], path: string): Finding[] {
  if (committeeOf(validators).some(({ leader }) => leader)) return [];
  const words =
    validators.length === 0
      ? { problem: "There is no validator", fix: "List at least one, with its owner, public key and proof" }
      : {
          problem: "No active validator is a leader, so nobody could propose a block",
          fix: "List at least one as a leader",
        };
  return [errorFinding("REGISTRY_NO_LEADER", words, path)];
}

/** The validators that are in the first committee. */
export function committeeOf(validators: readonly RegistryValidator[]): RegistryValidator[] {
  return validators.filter(({ active = true }) => active);
}

function isOwner(owner: Address): boolean {
  return isHex(owner, 20) && owner !== ZERO_ADDRESS;
}

function isBetween(value: number, least: number, most: number): boolean {
  return Number.isInteger(value) && value >= least && value <= most;
}
