/** The curves that a genesis's `ecCurve` can name. */
import { createECDH, ECDH } from "node:crypto";

import { publicKeyCreate } from "secp256k1";

import { InputError } from "../../base/errors";
import { hexToBytes } from "../../base/hex";
import { isPrivateKey, isPublicKey } from "../../base/secp256k1";
import type { Curve as CurveName } from "../../consensus/curves";
import { generateKeyPair, identityOf, type KeyPair, parsePublicKey, type PublicIdentity } from "../keys";

export interface Curve {
  readonly generateKeyPair: () => KeyPair;
  readonly parsePublicKey: (text: string) => PublicIdentity;
  /** Whether 64 bytes are a point on it. */
  readonly isPublicKey: (bytes: Uint8Array) => boolean;
  /** The 64 bytes for a private key, unless it is out of range. */
  readonly publicKeyOf: (privateKey: Uint8Array) => Uint8Array | undefined;
}

/** OpenSSL's name for secp256r1. */
const P256 = "prime256v1";

export const CURVES: Readonly<Record<CurveName, Curve>> = {
  secp256k1: {
    generateKeyPair,
    parsePublicKey,
    isPublicKey,
    publicKeyOf: (key) => (isPrivateKey(key) ? publicKeyCreate(key, false).subarray(1) : undefined),
  },
  secp256r1: {
    generateKeyPair() {
      const pair = createECDH(P256);
      const identity = identityOf(pair.generateKeys().subarray(1));
      return { ...identity, privateKey: `0x${pair.getPrivateKey("hex").padStart(64, "0")}` };
    },
    parsePublicKey(text) {
      const point = hexToBytes(`0x${/^(?:0x)?([0-9a-f]{128})$/i.exec(text)?.[1] ?? ""}`);
      if (isOnP256(point)) return identityOf(point);
      const words = {
        problem: "The public key is not 128 hex digits of a point on secp256r1",
        fix: "Copy it again from the node's key.pub",
      };
      throw new InputError("BAD_PUBLIC_KEY", words);
    },
    isPublicKey: isOnP256,
    publicKeyOf(key) {
      const pair = createECDH(P256);
      try {
        pair.setPrivateKey(key);
      } catch {
        return undefined;
      }
      return pair.getPublicKey().subarray(1);
    },
  },
};

function isOnP256(point: Uint8Array): boolean {
  try {
    ECDH.convertKey(Uint8Array.of(4, ...point), P256);
    return true;
  } catch {
    return false;
  }
}
