/** Checks JSON-RPC parameters once, at the edge. Each reader is told the value's name, for its complaint. */
import { inspect } from "node:util";

import type { Address } from "../../base/address";
import { type Hex, hexToBytes, isHex, toWord } from "../../base/hex";
import { invalidParams, type RpcError } from "./errors";

export type Reader<Value> = (value: unknown, name: string) => Value;

const MAX_SHOWN = 70;

export function expected(what: string, value: unknown, name: string): RpcError {
  if (isAbsent(value)) return invalidParams(`${name} is missing: expected ${what}.`, name);
  const shown = inspect(value, {
    depth: 0,
    maxStringLength: MAX_SHOWN,
    maxArrayLength: 3,
    breakLength: Infinity,
  });
  return invalidParams(`${name} is ${shown}: expected ${what}.`, name);
}

export function isAbsent(value: unknown): value is null | undefined {
  return value === undefined || value === null;
}

export function optional<Value>(read: Reader<Value>, value: unknown, name: string): Value | undefined {
  return isAbsent(value) ? undefined : read(value, name);
}

export function readAddress(value: unknown, name: string): Address {
  if (!isHex(value, 20)) throw expected("an address, 0x and 40 hex digits", value, name);
  return value.toLowerCase() as Address;
}

export function readHash(value: unknown, name: string): Hex {
  if (!isHex(value, 32)) throw expected("32 bytes, 0x and 64 hex digits", value, name);
  return value.toLowerCase() as Hex;
}

export function readBytes(value: unknown, name: string): Uint8Array {
  if (!isHex(value)) throw expected("0x and an even number of hex digits", value, name);
  return hexToBytes(value);
}

/** Hex as the standard has it, or a plain number, bigint or decimal string as tests often pass. */
export function readQuantity(value: unknown, name: string): bigint {
  const isText = typeof value === "string" && /^(0x[0-9a-fA-F]{1,64}|\d{1,78})$/.test(value);
  if (isText || typeof value === "bigint" || Number.isSafeInteger(value)) {
    const quantity = BigInt(value as string | number | bigint);
    if (quantity === BigInt.asUintN(256, quantity)) return quantity;
  }
  throw expected("a whole number from 0 to 2^256 - 1, such as 0x1a", value, name);
}

/** A block number, a time or a count. */
export function readCount(value: unknown, name: string): number {
  const count = Number(readQuantity(value, name));
  if (!Number.isSafeInteger(count)) throw expected("a number below 2^53", value, name);
  return count;
}

export function readSlot(value: unknown, name: string): Hex {
  return toWord(readQuantity(value, name));
}

export function readBoolean(value: unknown, name: string): boolean {
  if (typeof value !== "boolean") throw expected("true or false", value, name);
  return value;
}

export function readObject(value: unknown, name: string): Readonly<Record<string, unknown>> {
  if (typeof value !== "object" || value === null || Array.isArray(value))
    throw expected("an object", value, name);
  return value as Record<string, unknown>;
}

export function listOf<Value>(read: Reader<Value>): Reader<Value[]> {
  return (value, name) => {
    if (!Array.isArray(value)) throw expected("an array", value, name);
    return value.map((item, index) => read(item, `${name}[${index}]`));
  };
}
