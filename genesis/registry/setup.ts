import { type Address, ZERO_ADDRESS } from "../../base/address";
import { InputError } from "../../base/errors";
import { isHex } from "../../base/hex";
import type { OnProgress } from "../../base/progress";
import { findBlsFault } from "../../consensus/bls";
import type { CommitteeMember, LeaderSelection } from "../../consensus/committee";

export interface RegistryValidator extends CommitteeMember {
  /** The address that the record is kept under. It may deactivate the validator and change its key. */
  readonly owner: Address;
}

/** What a ConsensusRegistry starts with. */
export interface RegistrySetup {
  readonly owner: Address;
  /** `place` is how errors name the validator, such as `validators.csv:3`. It defaults to `validators[2]`. */
  readonly validators: readonly (RegistryValidator & { readonly place?: string })[];
  /** Default: round robin, with a new leader in every view. */
  readonly leaderSelection?: LeaderSelection;
  /** In blocks, for the commits after the first. Default: 0. */
  readonly activationDelay?: number;
}

/** The contract's `MAX_COMMITTEE_ACTIVATION_DELAY`. */
const MAX_ACTIVATION_DELAY = 1_000_000;
const MAX_WEIGHT = 2 ** 32 - 1;
const MAX_FREQUENCY = 2n ** 64n - 1n;

/**
 * Throws at the first thing that the contract would have refused, or that would make nodes skip a validator. No message
 * repeats a value, in case it is a misplaced secret.
 */
export function assertRegistrySetup(setup: RegistrySetup, onProgress?: OnProgress): void {
  const { owner, validators, leaderSelection, activationDelay = 0 } = setup;
  assertOwner(owner, "owner");
  if (!isBetween(activationDelay, 0, MAX_ACTIVATION_DELAY)) {
    const message = `activationDelay: The delay must be a whole number of blocks from 0 to ${MAX_ACTIVATION_DELAY}.`;
    throw new InputError("REGISTRY_DELAY_INVALID", message);
  }
  if (leaderSelection && (leaderSelection.frequency < 0n || leaderSelection.frequency > MAX_FREQUENCY)) {
    const message = `leaderSelection.frequency: The frequency must be a number of views up to ${String(MAX_FREQUENCY)}.`;
    throw new InputError("REGISTRY_FREQUENCY_INVALID", message);
  }

  const placed = validators.map((validator, index) => ({
    ...validator,
    place: validator.place ?? `validators[${index}]`,
  }));
  assertRecords(placed);

  // Last, because a pairing takes far longer than all the rest.
  for (const [index, validator] of placed.entries()) {
    const fault = findBlsFault(validator);
    if (fault !== undefined) throw new InputError(fault.code, `${validator.place}: ${fault.message}`);
    onProgress?.(index + 1, placed.length);
  }
}

function assertRecords(validators: readonly (RegistryValidator & { readonly place: string })[]): void {
  const placesByOwner = new Map<string, string>();
  const placesByKey = new Map<string, string>();
  for (const { place, owner, publicKey, weight } of validators) {
    const claim = (places: Map<string, string>, value: string, what: string, code: string): void => {
      const first = places.get(value.toLowerCase());
      if (first !== undefined) {
        throw new InputError(
          code,
          `${place}: This ${what} is also at ${first}. Give each validator its own.`,
        );
      }
      places.set(value.toLowerCase(), place);
    };
    assertOwner(owner, place);
    claim(placesByOwner, owner, "owner", "REGISTRY_DUPLICATE_OWNER");
    claim(placesByKey, publicKey, "public key", "REGISTRY_DUPLICATE_KEY");
    if (!isBetween(weight, 1, MAX_WEIGHT)) {
      const message = `${place}: The weight must be a whole number from 1 to ${MAX_WEIGHT}.`;
      throw new InputError("REGISTRY_WEIGHT_INVALID", message);
    }
  }
  if (!validators.some(({ leader }) => leader)) {
    const message =
      "No validator is a leader, so nobody could propose a block. List at least one as a leader.";
    throw new InputError("REGISTRY_NO_LEADER", message);
  }
}

function assertOwner(owner: Address, place: string): void {
  if (!isHex(owner, 20) || owner === ZERO_ADDRESS) {
    const message = `${place}: The owner must be an address other than zero: 0x and 40 hex digits.`;
    throw new InputError("REGISTRY_OWNER_INVALID", message);
  }
}

function isBetween(value: number, least: number, most: number): boolean {
  return Number.isInteger(value) && value >= least && value <= most;
}
