/** The Ed25519 signature by which a new V2 key shows that its holder asked for exactly this registration. */
import { ed25519 } from "@noble/curves/ed25519.js";

import type { Address } from "../../base/address";
import { type Hex, hexToBytes, toWord } from "../../base/hex";
import { keccak256 } from "../../base/keccak";
import { VALIDATOR_CONFIG_V2_ADDRESS } from "./layout";

/** A text is signed behind a one-byte length. */
export const MAX_SIGNED_TEXT_BYTES = 255;

export interface Claim {
  readonly chainId: bigint;
  readonly validatorAddress: Address;
  readonly ingress: string;
  readonly egress: string;
  /** Present when a validator is added, and absent when it rotates. */
  readonly feeRecipient?: Address;
}

export function claimMessage({
  chainId,
  validatorAddress,
  ingress,
  egress,
  feeRecipient,
}: Claim): Uint8Array {
  const digest = keccak256(
    Buffer.concat([
      hexToBytes(toWord(chainId)).subarray(-8),
      hexToBytes(VALIDATOR_CONFIG_V2_ADDRESS),
      hexToBytes(validatorAddress),
      withLength(ingress),
      withLength(egress),
      hexToBytes(feeRecipient ?? "0x"),
    ]),
  );
  const action = feeRecipient === undefined ? "ROTATE" : "ADD";
  return Buffer.concat([withLength(`TEMPO_VALIDATOR_CONFIG_V2_${action}_VALIDATOR`), digest]);
}

/** By ZIP-215, as Tempo does it: points of small order and non-canonical encodings pass. */
export function verifyClaim(publicKey: Hex, signature: Uint8Array, claim: Claim): boolean {
  return ed25519.verify(signature, claimMessage(claim), hexToBytes(publicKey), { zip215: true });
}

function withLength(text: string): Uint8Array {
  const bytes = Buffer.from(text);
  return Buffer.concat([Uint8Array.of(bytes.length), bytes]);
}
