/** The curves that a genesis's `ecCurve` can name. */
import { createECDH, ECDH } from "node:crypto";

import { InputError } from "../../base/errors";
import { hexToBytes } from "../../base/hex";
import { generateKeyPair, identityOf, type KeyPair, parsePublicKey, type PublicIdentity } from "../keys";

export interface Curve {
  readonly generateKeyPair: () => KeyPair;
  readonly parsePublicKey: (text: string) => PublicIdentity;
}

/** OpenSSL's name for secp256r1. */
const P256 = "prime256v1";

export const CURVES: Readonly<Record<"secp256k1" | "secp256r1", Curve>> = {
  secp256k1: { generateKeyPair, parsePublicKey },
  secp256r1: {
    generateKeyPair() {
      const pair = createECDH(P256);
      const identity = identityOf(pair.generateKeys().subarray(1));
      return { ...identity, privateKey: `0x${pair.getPrivateKey("hex").padStart(64, "0")}` };
    },
    parsePublicKey(text) {
      const point = hexToBytes(`0x04${/^(?:0x)?([0-9a-f]{128})$/i.exec(text)?.[1] ?? ""}`);
      try {
        ECDH.convertKey(point, P256);
      } catch (cause) {
        const message =
          "The public key is not 128 hex digits of a point on secp256r1. Copy it again from the node's key.pub.";
        throw new InputError("BAD_PUBLIC_KEY", message, { cause });
      }
      return identityOf(point.subarray(1));
    },
  },
};
