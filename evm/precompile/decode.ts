/**
 * Reads a call's arguments as native precompiles do, which is more leniently than Solidity or ethers: it fails only
 * when something lies beyond the calldata. Padding may be missing or dirty, and bits that a type has no room for are
 * dropped. Values have the forms that abitype gives them.
 */
import type { ParamType } from "ethers/abi";

import { bytesToBigInt, bytesToHex } from "../../base/hex";

const WORD = 32;
/** abitype takes wider integers as `bigint`. */
const MAX_NUMBER_BITS = 48;
const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

class BeyondCalldata extends Error {}

/** @param data What follows the selector. */
export function decodeArguments(types: readonly ParamType[], data: Uint8Array): unknown[] | undefined {
  try {
    return decodeSequence(types, data);
  } catch (error) {
    if (error instanceof BeyondCalldata) return undefined;
    throw error;
  }
}

function decodeSequence(types: readonly ParamType[], data: Uint8Array): unknown[] {
  let at = 0;
  return types.map((type) => {
    const size = staticSize(type);
    const start = size === undefined ? boundedNumber(data.subarray(at), data.length) : at;
    at += size ?? WORD;
    return decodeValue(type, data.subarray(start));
  });
}

function decodeValue(type: ParamType, data: Uint8Array): unknown {
  if (type.isTuple()) {
    const { components } = type;
    const values = decodeSequence(components, data);
    if (components.some(({ name }) => name === "")) return values;
    return Object.fromEntries(components.map(({ name }, index) => [name, values[index]]));
  }
  if (type.isArray()) {
    const isFixed = type.arrayLength >= 0;
    const elements = isFixed ? data : data.subarray(WORD);
    const length = isFixed ? type.arrayLength : boundedNumber(data, elements.length / WORD);
    return decodeSequence(new Array<ParamType>(length).fill(type.arrayChildren), elements);
  }
  if (type.type === "string" || type.type === "bytes") {
    const bytes = data.subarray(WORD, WORD + boundedNumber(data, data.length - WORD));
    return type.type === "string" ? utf8.decode(bytes) : bytesToHex(bytes);
  }
  return decodeWord(type.type, firstWord(data));
}

function decodeWord(type: string, word: Uint8Array): unknown {
  if (type === "address") return bytesToHex(word.subarray(12));
  if (type === "bool") return word.some((byte) => byte !== 0);
  const size = Number(type.replace(/\D+/, ""));
  if (type.startsWith("bytes")) return bytesToHex(word.subarray(0, size));
  const bits = bytesToBigInt(word);
  const value = type.startsWith("uint") ? BigInt.asUintN(size, bits) : BigInt.asIntN(size, bits);
  return size <= MAX_NUMBER_BITS ? Number(value) : value;
}

/** The bytes that a value takes up in place, or nothing if it is stored behind an offset. */
function staticSize(type: ParamType): number | undefined {
  if (type.isArray()) {
    const size = staticSize(type.arrayChildren);
    return size === undefined || type.arrayLength < 0 ? undefined : size * type.arrayLength;
  }
  if (type.isTuple()) {
    const sizes = type.components.map(staticSize);
    return sizes.every((size) => size !== undefined) ? sizes.reduce((sum, size) => sum + size, 0) : undefined;
  }
  return type.type === "string" || type.type === "bytes" ? undefined : WORD;
}

/** The offset or length that `data` starts with. */
function boundedNumber(data: Uint8Array, max: number): number {
  const value = bytesToBigInt(firstWord(data));
  if (value > max) throw new BeyondCalldata();
  return Number(value);
}

function firstWord(data: Uint8Array): Uint8Array {
  if (data.length < WORD) throw new BeyondCalldata();
  return data.subarray(0, WORD);
}
