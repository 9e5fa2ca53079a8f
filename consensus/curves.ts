/** The curves on which validators can seal blocks. */
import type { Address } from "../base/address";
import * as secp256k1 from "../base/secp256k1";
import * as secp256r1 from "../base/secp256r1";

export type Curve = "secp256k1" | "secp256r1";

interface Ecdsa {
  readonly privateKeyToAddress: (privateKey: Uint8Array) => Address | undefined;
  readonly signHash: (hash: Uint8Array, privateKey: Uint8Array) => Uint8Array;
  readonly recoverAddress: (hash: Uint8Array, signature: Uint8Array) => Address | undefined;
}

export const ECDSA: Readonly<Record<Curve, Ecdsa>> = { secp256k1, secp256r1 };
