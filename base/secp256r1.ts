/** ECDSA on the curve that a genesis selects with `"ecCurve": "secp256r1"`, in the forms of secp256k1.ts. */
import { p256 } from "@noble/curves/nist.js";

import { type Address, publicKeyToAddress } from "./address";

/** There is none for a number that is too large for this curve. */
export function privateKeyToAddress(privateKey: Uint8Array): Address | undefined {
  if (!p256.utils.isValidSecretKey(privateKey)) return undefined;
  return publicKeyToAddress(p256.getPublicKey(privateKey, false).subarray(1));
}

/** A deterministic signature of 65 bytes: r, s, then a recovery id of 0 or 1. */
export function signHash(hash: Uint8Array, privateKey: Uint8Array): Uint8Array {
  const signature = p256.sign(hash, privateKey, { prehash: false, format: "recovered" });
  return Uint8Array.of(...signature.subarray(1), ...signature.subarray(0, 1));
}

export function recoverAddress(hash: Uint8Array, signature: Uint8Array): Address | undefined {
  const recoveryId = signature[64];
  if (signature.length !== 65 || (recoveryId !== 0 && recoveryId !== 1)) return undefined;
  try {
    const parsed = p256.Signature.fromBytes(signature.subarray(0, 64)).addRecoveryBit(recoveryId);
    return publicKeyToAddress(parsed.recoverPublicKey(hash).toBytes(false).subarray(1));
  } catch {
    return undefined;
  }
}
