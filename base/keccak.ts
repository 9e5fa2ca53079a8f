import { keccak_256 } from "@noble/hashes/sha3.js";
import type { IHasher } from "hash-wasm";

import { bytesToDigits, bytesToHex, type Hex } from "./hex";

let wasm: IHasher | undefined;
let accelerating: Promise<void> | undefined;

/** Room for a trie node or a header, and a view of each length, because allocating them costs more than the hash. */
const scratch = Buffer.alloc(1024);
const views = new Array<Uint8Array | undefined>(scratch.length + 1);

export function keccak256(data: Uint8Array): Uint8Array {
  return wasm?.init().update(data).digest("binary") ?? keccak_256(data);
}

export function keccak256Hex(data: Uint8Array): Hex {
  return bytesToHex(keccak256(data));
}

/** Hashes bytes given as hex digits, and answers in the same form: no `0x` on either. */
export function keccak256Digits(digits: string): string {
  const isShort = digits.length <= 2 * scratch.length;
  if (!isShort) return bytesToDigits(keccak256(Buffer.from(digits, "hex")));
  const length = scratch.write(digits, "hex");
  return bytesToDigits(keccak256((views[length] ??= new Uint8Array(scratch.buffer, 0, length))));
}

const MAX_REMEMBERED_KEYS = 2 ** 16;
const keyHashes = new Map<Hex, string>();

/** The hash of an address, a slot or a topic, in digits. It is remembered, because the same few keep coming. */
export function hashOfKey(key: Hex): string {
  let hash = keyHashes.get(key);
  if (hash === undefined) {
    if (keyHashes.size >= MAX_REMEMBERED_KEYS) keyHashes.clear();
    keyHashes.set(key, (hash = keccak256Digits(key.slice(2))));
  }
  return hash;
}

/**
 * Switches to a WebAssembly keccak, which gives the same hashes at over twice the speed but can only be loaded
 * asynchronously. Await it before hashing in bulk. Where WebAssembly cannot start, as under `ulimit -v`,
 * the plain one stays.
 */
export function accelerateKeccak(): Promise<void> {
  accelerating ??= import("hash-wasm")
    .then(async ({ createKeccak }) => {
      wasm = await createKeccak(256);
    })
    .catch(() => undefined);
  return accelerating;
}
