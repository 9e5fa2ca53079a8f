import { keccak_256 } from "@noble/hashes/sha3.js";
import type { IHasher } from "hash-wasm";

import type { Hex } from "./hex";

let wasm: IHasher | undefined;
let accelerating: Promise<void> | undefined;

export function keccak256(data: Uint8Array): Uint8Array {
  return wasm?.init().update(data).digest("binary") ?? keccak_256(data);
}

export function keccak256Hex(data: Uint8Array): Hex {
  return `0x${digestDigits(data)}`;
}

/** Hashes bytes given as hex digits, and answers in the same form: no `0x` on either. */
export function keccak256Digits(digits: string): string {
  return digestDigits(Buffer.from(digits, "hex"));
}

function digestDigits(data: Uint8Array): string {
  return wasm?.init().update(data).digest("hex") ?? Buffer.from(keccak_256(data)).toString("hex");
}

/**
 * Switches to a WebAssembly keccak, which gives the same hashes at over twice the speed but can only be loaded
 * asynchronously. Await it before hashing in bulk.
 */
export function accelerateKeccak(): Promise<void> {
  accelerating ??= import("hash-wasm").then(async ({ createKeccak }) => {
    wasm = await createKeccak(256);
  });
  return accelerating;
}
