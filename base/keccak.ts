import { keccak_256 } from "@noble/hashes/sha3.js";

import { bytesToHex, type Hex } from "./hex";

let implementation: (data: Uint8Array) => Uint8Array = keccak_256;
let accelerating: Promise<void> | undefined;

export function keccak256(data: Uint8Array): Uint8Array {
  return implementation(data);
}

export function keccak256Hex(data: Uint8Array): Hex {
  return bytesToHex(implementation(data));
}

/**
 * Switches to a WebAssembly keccak, which gives the same hashes at over twice the speed but can only be loaded
 * asynchronously. Await it before hashing in bulk.
 */
export function accelerateKeccak(): Promise<void> {
  accelerating ??= import("hash-wasm").then(async ({ createKeccak }) => {
    const hasher = await createKeccak(256);
    implementation = (data) => hasher.init().update(data).digest("binary");
  });
  return accelerating;
}
