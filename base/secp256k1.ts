/** ECDSA through libsecp256k1, which signs and recovers some twenty times faster than JavaScript does. */
import { ecdsaRecover, ecdsaSign, privateKeyVerify, publicKeyCreate, publicKeyVerify } from "secp256k1";

import { type Address, publicKeyToAddress } from "./address";
import { keyBytesOf, type KeySource, notAKey } from "./private-key";

export function isPrivateKey(key: Uint8Array): boolean {
  return key.length === 32 && privateKeyVerify(key);
}

/** @param subject What the refusal calls it. */
export function privateKeyOf(given: KeySource, subject: string): Uint8Array {
  const key = keyBytesOf(given);
  if (key && isPrivateKey(key)) return key;
  throw notAKey(subject);
}

/** Whether 64 bytes, x then y, are a point on the curve. */
export function isPublicKey(key: Uint8Array): boolean {
  return key.length === 64 && publicKeyVerify(Uint8Array.of(4, ...key));
}

export function privateKeyToAddress(privateKey: Uint8Array): Address {
  return publicKeyToAddress(publicKeyCreate(privateKey, false).subarray(1));
}

/** A deterministic (RFC 6979) signature of 65 bytes: r, s, then a recovery id of 0 or 1. */
export function signHash(hash: Uint8Array, privateKey: Uint8Array): Uint8Array {
  const signature = new Uint8Array(65);
  signature[64] = ecdsaSign(hash, privateKey, {}, signature.subarray(0, 64)).recid;
  return signature;
}

/** The 64-byte public key behind a signature in the form of {@link signHash}, if it has one. */
export function recoverPublicKey(hash: Uint8Array, signature: Uint8Array): Uint8Array | undefined {
  const recoveryId = signature[64];
  if (signature.length !== 65 || (recoveryId !== 0 && recoveryId !== 1)) return undefined;
  try {
    return ecdsaRecover(signature.subarray(0, 64), recoveryId, hash, false).subarray(1);
  } catch {
    return undefined;
  }
}

export function recoverAddress(hash: Uint8Array, signature: Uint8Array): Address | undefined {
  const publicKey = recoverPublicKey(hash, signature);
  return publicKey && publicKeyToAddress(publicKey);
}
