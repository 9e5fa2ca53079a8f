/** Where Solidity puts things in storage, on 256-bit words. These functions trust their input. */
import type { Address } from "../base/address";
import { bytesToBigInt, hexToBytes, toWord } from "../base/hex";
import { keccak256 } from "../base/keccak";

/** The longest string or `bytes` that shares a slot with its length. */
const MAX_INLINE_BYTES = 31;

export function wordToBytes(word: bigint): Uint8Array {
  return hexToBytes(toWord(word));
}

/** `count` slots after `slot`. Storage wraps around, as the EVM's addition does. */
export function addSlots(slot: bigint, count: bigint | number): bigint {
  return BigInt.asUintN(256, slot + BigInt(count));
}

/**
 * The slot of an entry in the mapping at `slot`.
 * @param key A value type as the ABI pads it to a word, or the bytes of a string or `bytes`, unpadded.
 */
export function mappingSlot(slot: bigint, key: bigint | Uint8Array): bigint {
  const keyBytes = typeof key === "bigint" ? wordToBytes(key) : key;
  return bytesToBigInt(keccak256(Buffer.concat([keyBytes, wordToBytes(slot)])));
}

/** Where the content of the dynamic array, long string or long `bytes` at `slot` starts. */
export function dataSlot(slot: bigint): bigint {
  return bytesToBigInt(keccak256(wordToBytes(slot)));
}

/** The unsigned value of `size` bytes that lie `offset` bytes above the low end of `word`. */
export function readField(word: bigint, offset: number, size: number): bigint {
  return BigInt.asUintN(8 * size, word >> BigInt(8 * offset));
}

/** `word` with one field replaced. A negative value is stored in two's complement. */
export function writeField(word: bigint, offset: number, size: number, value: bigint): bigint {
  const change = readField(word, offset, size) ^ BigInt.asUintN(8 * size, value);
  return word ^ (change << BigInt(8 * offset));
}

/** A string or `bytes` as it is stored: `head` in its own slot, and `data` from {@link dataSlot} on. */
export function bytesToWords(bytes: Uint8Array): { head: bigint; data: bigint[] } {
  const words: bigint[] = [];
  for (let start = 0; start < bytes.length; start += 32) {
    const chunk = bytes.subarray(start, start + 32);
    words.push(bytesToBigInt(chunk) << BigInt(8 * (32 - chunk.length)));
  }
  const doubledLength = BigInt(2 * bytes.length);
  return bytes.length <= MAX_INLINE_BYTES
    ? { head: (words[0] ?? 0n) | doubledLength, data: [] }
    : { head: doubledLength + 1n, data: words };
}

/**
 * What the head of a string or `bytes` says: its length in bytes, and how many data words follow. Nothing for a
 * head whose length contradicts its form, on which Solidity panics. Bound the length before you trust it.
 */
export function readBytesHead(head: bigint): { length: bigint; dataWordCount: bigint } | undefined {
  const isLong = (head & 1n) === 1n;
  const length = (isLong ? head : head & 0xffn) >> 1n;
  if (isLong !== length > MAX_INLINE_BYTES) return undefined;
  return { length, dataWordCount: isLong ? (length + 31n) / 32n : 0n };
}

/** The inverse of {@link bytesToWords}. */
export function wordsToBytes(head: bigint, data: readonly bigint[]): Uint8Array {
  const isLong = (head & 1n) === 1n;
  const length = Number((isLong ? head : head & 0xffn) >> 1n);
  return new Uint8Array(Buffer.concat((isLong ? data : [head]).map(wordToBytes)).subarray(0, length));
}

/** The address in the low 20 bytes of a word. */
export function addressIn(word: bigint): Address {
  return `0x${toWord(word).slice(-40)}`;
}
