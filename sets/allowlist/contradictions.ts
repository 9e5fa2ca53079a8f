/** The allowlist says who validates in three places, and counts its members in a fourth. They must agree. */
import type { Address } from "../../base/address";
import { addressIn, dataSlot, readField } from "../../storage/slots";
import type { Slots } from "../contract";
import { ALLOWLIST_SLOTS as SLOTS, decodeMemberRecord, MAX_VALIDATORS, type MemberRecord } from "./layout";

/**
 * The contradictions in an allowlist's storage, each as a sentence without its full stop.
 * @param validators What the contract answers. If that is not the list at slot 0, its layout is not the one we know.
 */
export function allowlistContradictions(storage: Slots, validators: readonly Address[]): string[] {
  const read = (slot: bigint): bigint => storage.get(slot) ?? 0n;
  const isKnownLayout =
    read(SLOTS.validatorCount) === BigInt(validators.length) &&
    validators.every(
      (validator, index) => readField(read(SLOTS.validator(index)), 0, 20) === BigInt(validator),
    );
  if (!isKnownLayout) return [];
  if (validators.length > MAX_VALIDATORS)
    return [`The list holds ${validators.length} validators, and the contract can index ${MAX_VALIDATORS}`];

  const problems: string[] = [];
  const rest = new Map(storage);
  const take = (slot: bigint): bigint => {
    rest.delete(slot);
    return read(slot);
  };
  take(SLOTS.validatorCount);
  const owners = new Set<bigint>();
  for (const [index, validator] of validators.entries()) {
    take(SLOTS.validator(index));
    const owner = readField(take(SLOTS.accountOf(BigInt(validator))), 0, 20);
    const record = decodeMemberRecord(take(SLOTS.member(owner)));
    if (owner !== 0n && record.isMember) owners.add(owner);
    const problem = describeOwnership(owner, record, index);
    if (problem) problems.push(`Validator ${validator}, at index ${index}, ${problem}`);
  }
  if (take(SLOTS.validator(validators.length)) !== 0n)
    problems.push(`The list has more entries than the ${validators.length} in slot 0`);
  if (decodeMemberRecord(take(SLOTS.member(0n))).isMember)
    problems.push("The zero address is a member, and can neither vote nor be voted out");

  // Records are filed by hash, so the other members can be counted but not named. Old slot-2 entries are harmless.
  const declared = take(SLOTS.memberCount);
  const words = [...rest.values()].filter((word) => !looksLikeAddress(word));
  const records = words
    .filter((word) => word < 2n ** 24n)
    .map(decodeMemberRecord)
    .filter(({ isMember }) => isMember);
  const found = BigInt(owners.size + records.length);
  // A running chain's ballots leave small numbers too, which would pass for records.
  const isCountExact =
    records.length === words.length &&
    ![...rest].some(([slot, word]) => !looksLikeAddress(word) && storage.has(dataSlot(slot)));
  if (declared > found || declared < owners.size || (declared < found && isCountExact)) {
    problems.push(`Slot 3 counts ${declared} members, and the storage has records of ${found}`);
  }
  const strays = records.filter(({ hasValidator }) => hasValidator).length;
  if (strays > 0 && isCountExact && problems.length === 0)
    problems.push(`${strays} of the members' records claim a validator that the list does not give them`);
  return problems;
}

function describeOwnership(owner: bigint, record: MemberRecord, index: number): string | undefined {
  if (owner === 0n) return "belongs to no account in the mapping at slot 2";
  const belongs = `belongs to ${addressIn(owner)}`;
  if (!record.isMember) return `${belongs}, which is not a member`;
  if (!record.hasValidator) return `${belongs}, whose record says that it has none`;
  return record.validatorIndex === index
    ? undefined
    : `${belongs}, whose record says index ${record.validatorIndex}`;
}

function looksLikeAddress(word: bigint): boolean {
  return word >= 2n ** 24n && word < 2n ** 160n;
}
