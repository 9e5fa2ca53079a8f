/** How a genesis differs from the list of accounts and validators that it is supposed to have been made from. */
import { isDeepStrictEqual } from "node:util";

import type { Address } from "../../base/address";
import { toWord } from "../../base/hex";
import { repeatsIn } from "../../base/repeats";
import type { Slots } from "../contract";
import type { AllowlistDescription } from "./describe";
import { type Member, validatorsOf } from "./members";
import { allowlistStorage } from "./storage";

export interface ListDifference {
  readonly code:
    | "VALIDATOR_MISSING"
    | "VALIDATOR_NOT_LISTED"
    | "VALIDATOR_REPEATED"
    | "MEMBER_MISSING"
    | "MEMBER_NOT_LISTED"
    | "MEMBER_VALIDATOR_DIFFERS"
    | "VALIDATOR_ORDER_DIFFERS"
    | "STORAGE_DIFFERS";
  readonly address: Address | null;
  readonly message: string;
}

/** @param actual Those who seal block 1. */
export function compareValidators(list: readonly Member[], actual: readonly Address[]): ListDifference[] {
  const listed = validatorsOf(list);
  const repeated = repeatsIn(actual);
  return [
    ...each(
      "VALIDATOR_MISSING",
      without(listed, actual),
      "is a validator on the list, but not in the genesis",
    ),
    ...each(
      "VALIDATOR_NOT_LISTED",
      without(actual, listed),
      "is a validator in the genesis, but not on the list",
    ),
    ...each("VALIDATOR_REPEATED", repeated, "is a validator more than once in the genesis"),
  ];
}

/** Finds nothing only if the slots are exactly those that the list gives. */
export function compareAllowlist(
  list: readonly Member[],
  { members, memberCount, validators }: AllowlistDescription,
  slots: Slots,
): ListDifference[] {
  const stored = new Map(members.map(({ account, validator }) => [account, validator]));
  const listed = list.map(({ account }) => account);
  const differences = [
    ...each("MEMBER_MISSING", without(listed, [...stored.keys()]), "is on the list, but is not a member"),
    ...each("MEMBER_NOT_LISTED", without([...stored.keys()], listed), "is a member, but is not on the list"),
    ...list.flatMap(({ account, validator }) => {
      if (!stored.has(account) || stored.get(account) === validator) return [];
      const clause = `runs ${validator ?? "no validator"} on the list, and ${stored.get(account) ?? "none"} in the genesis`;
      return each("MEMBER_VALIDATOR_DIFFERS", [account], clause);
    }),
  ];
  const unnamed = memberCount - BigInt(stored.size);
  if (unnamed > 0n) {
    const message = `The contract counts ${unnamed} more ${unnamed === 1n ? "member" : "members"} than can be named. Storage holds only a hash of their addresses.`;
    differences.push({ code: "MEMBER_NOT_LISTED", address: null, message });
  }
  if (differences.length > 0) return differences;

  if (!isDeepStrictEqual(validators, validatorsOf(list)) && validators.length === validatorsOf(list).length) {
    const message =
      "The validators are in another order. That changes the genesis hash, but not whose turn it is.";
    return [{ code: "VALIDATOR_ORDER_DIFFERS", address: null, message }];
  }
  return compareSlots(list, slots);
}

function compareSlots(list: readonly Member[], slots: Slots): ListDifference[] {
  const expected = new Map(
    Object.entries(allowlistStorage(list)).map(([slot, word]) => [BigInt(slot), BigInt(word)]),
  );
  const [first, ...others] = [...new Set([...expected.keys(), ...slots.keys()])].filter(
    (slot) => expected.get(slot) !== slots.get(slot),
  );
  if (first === undefined) return [];
  const more = others.length > 0 ? `, and ${others.length} more` : "";
  const message = `The storage is not what the list gives, at slot ${toWord(first)}${more}.`;
  return [{ code: "STORAGE_DIFFERS", address: null, message }];
}

function without(addresses: readonly Address[], excluded: readonly Address[]): Address[] {
  const set = new Set(excluded);
  return addresses.filter((address) => !set.has(address));
}

function each(code: ListDifference["code"], addresses: readonly Address[], clause: string): ListDifference[] {
  return [...new Set(addresses)].map((address) => ({ code, address, message: `${address} ${clause}.` }));
}
