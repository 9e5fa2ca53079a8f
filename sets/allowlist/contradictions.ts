/** The allowlist says who validates in three places, and counts its members in a fourth. They must agree. */
import type { Address } from "../../base/address";
import type { CodeScan } from "../../evm/bytecode";
import { addSlots, dataSlot, mappingSlot, readField } from "../../storage/slots";

type Storage = ReadonlyMap<bigint, bigint>;

const LIST = 0n;
const MEMBERS = 1n;
const OWNERS = 2n;
const MEMBER_COUNT = 3n;
const MAX_VALIDATORS = 256;

/** The original interface, which ConsenSys's contract and ours share. */
const SELECTORS = [
  0xb7ab4db5, 0x508adcfc, 0x1c5a9d9c, 0x51b42b00, 0xc76f2437, 0xb4ec9ac1, 0x9692ea25, 0x5dc43899,
];

export function hasAllowlistInterface({ constants }: CodeScan): boolean {
  return SELECTORS.every((selector) => constants.has(selector));
}

/**
 * The contradictions in an allowlist's storage, each as a sentence without its full stop.
 * @param validators What the contract answers. If that is not the list at slot 0, its layout is not the one we know.
 */
export function allowlistContradictions(storage: Storage, validators: readonly Address[]): string[] {
  const read = (slot: bigint): bigint => storage.get(slot) ?? 0n;
  const start = dataSlot(LIST);
  const isKnownLayout =
    read(LIST) === BigInt(validators.length) &&
    validators.every(
      (validator, index) => readField(read(addSlots(start, index)), 0, 20) === BigInt(validator),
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
  take(LIST);
  const owners = new Set<bigint>();
  for (const [index, validator] of validators.entries()) {
    take(addSlots(start, index));
    const owner = readField(take(mappingSlot(OWNERS, BigInt(validator))), 0, 20);
    const record = take(mappingSlot(MEMBERS, owner));
    if (owner !== 0n && isMember(record)) owners.add(owner);
    const problem = describeOwnership(owner, record, index);
    if (problem) problems.push(`Validator ${validator}, at index ${index}, ${problem}`);
  }
  if (take(addSlots(start, validators.length)) !== 0n)
    problems.push(`The list has more entries than the ${validators.length} in slot 0`);
  if (isMember(take(mappingSlot(MEMBERS, 0n))))
    problems.push("The zero address is a member, and can neither vote nor be voted out");

  // Records are filed by hash, so the other members can be counted but not named. Old slot-2 entries are harmless.
  const declared = take(MEMBER_COUNT);
  const words = [...rest.values()].filter((word) => !looksLikeAddress(word));
  const records = words.filter((word) => word < 2n ** 24n && isMember(word));
  const found = BigInt(owners.size + records.length);
  // A running chain's ballots leave small numbers too, which would pass for records.
  const isCountExact =
    records.length === words.length &&
    ![...rest].some(([slot, word]) => !looksLikeAddress(word) && storage.has(dataSlot(slot)));
  if (declared > found || declared < owners.size || (declared < found && isCountExact)) {
    problems.push(`Slot 3 counts ${declared} members, and the storage has records of ${found}`);
  }
  const strays = records.filter(hasValidator).length;
  if (strays > 0 && isCountExact && problems.length === 0)
    problems.push(`${strays} of the members' records claim a validator that the list does not give them`);
  return problems;
}

function describeOwnership(owner: bigint, record: bigint, index: number): string | undefined {
  if (owner === 0n) return "belongs to no account in the mapping at slot 2";
  const belongs = `belongs to 0x${owner.toString(16).padStart(40, "0")}`;
  if (!isMember(record)) return `${belongs}, which is not a member`;
  if (!hasValidator(record)) return `${belongs}, whose record says that it has none`;
  const recorded = readField(record, 2, 1);
  return recorded === BigInt(index) ? undefined : `${belongs}, whose record says index ${recorded}`;
}

function isMember(record: bigint): boolean {
  return readField(record, 0, 1) !== 0n;
}

function hasValidator(record: bigint): boolean {
  return readField(record, 1, 1) !== 0n;
}

function looksLikeAddress(word: bigint): boolean {
  return word >= 2n ** 24n && word < 2n ** 160n;
}
