/** Why two genesis hashes differ: the header fields, accounts and slots responsible. */
import type { Address } from "../../base/address";
import { type Hex, toWord } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import type { Header } from "../../consensus/header";
import type { Genesis, GenesisAccount } from "../model";

/** What the first file has, and what the second has. */
export interface Pair<Value> {
  readonly a: Value;
  readonly b: Value;
}

/** `null` is a field that the header does not have. */
export interface HeaderDifference extends Pair<string | number | bigint | null> {
  readonly field: keyof Header;
}

/** An account that one file lacks is compared as an empty one. Members that are alike are left out. */
export interface AccountDifference {
  readonly address: Address;
  readonly onlyIn?: "a" | "b";
  readonly balance?: Pair<bigint>;
  readonly nonce?: Pair<bigint>;
  readonly code?: Pair<{ readonly hash: Hex; readonly sizeBytes: number }>;
  /** Ascending. */
  readonly slots: readonly (Pair<Hex> & { readonly slot: Hex })[];
}

const LATER_FIELDS: readonly (keyof Header)[] = [
  "withdrawalsRoot",
  "blobGasUsed",
  "excessBlobGas",
  "parentBeaconBlockRoot",
  "requestsHash",
];
const EMPTY: GenesisAccount = { balance: 0n, nonce: 0n, code: new Uint8Array(0), storage: new Map() };

export function diffHeaders(a: Genesis["header"], b: Genesis["header"]): HeaderDifference[] {
  const hashed = (header: Genesis["header"], field: keyof typeof a): HeaderDifference["a"] => {
    // A header's encoding ends at its first absent field.
    const isCutOff = header.baseFeePerGas === undefined && LATER_FIELDS.includes(field);
    return isCutOff ? null : (header[field] ?? null);
  };
  return (Object.keys({ ...a, ...b }) as (keyof typeof a)[])
    .map((field) => ({ field, a: hashed(a, field), b: hashed(b, field) }))
    .filter((pair) => pair.a !== pair.b);
}

/** Ascending by address. */
export function diffAllocs(a: Genesis["alloc"], b: Genesis["alloc"]): AccountDifference[] {
  return keysOfBoth(a, b)
    .flatMap((address) => diffAccount(address, a.get(address), b.get(address)) ?? [])
    .sort((one, other) => (one.address < other.address ? -1 : 1));
}

function diffAccount(address: Address, a = EMPTY, b = EMPTY): AccountDifference | undefined {
  const codeOf = ({ code }: GenesisAccount): { hash: Hex; sizeBytes: number } => ({
    hash: keccak256Hex(code),
    sizeBytes: code.length,
  });
  const members = {
    ...(a === EMPTY && { onlyIn: "b" as const }),
    ...(b === EMPTY && { onlyIn: "a" as const }),
    ...(a.balance !== b.balance && { balance: { a: a.balance, b: b.balance } }),
    ...(a.nonce !== b.nonce && { nonce: { a: a.nonce, b: b.nonce } }),
    ...(Buffer.compare(a.code, b.code) !== 0 && { code: { a: codeOf(a), b: codeOf(b) } }),
  };
  const slots = keysOfBoth(a.storage, b.storage)
    .filter((slot) => a.storage.get(slot) !== b.storage.get(slot))
    .sort((one, other) => (one < other ? -1 : 1))
    .map((slot) => ({
      slot: toWord(slot),
      a: toWord(a.storage.get(slot) ?? 0n),
      b: toWord(b.storage.get(slot) ?? 0n),
    }));
  return slots.length + Object.keys(members).length === 0 ? undefined : { address, ...members, slots };
}

function keysOfBoth<Key>(a: ReadonlyMap<Key, unknown>, b: ReadonlyMap<Key, unknown>): Key[] {
  return [...a.keys(), ...[...b.keys()].filter((key) => !a.has(key))];
}
