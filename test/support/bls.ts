import { toWord } from "../../base/hex";
import { type BlsIdentity, blsKeyFromSecret } from "../../consensus/bls";

const made = new Map<number, BlsIdentity>();

/** The real key and proof of the secret `index + 1`. They are kept, because each takes some milliseconds. */
export function blsIdentity(index: number): BlsIdentity {
  if (!made.has(index)) {
    const { publicKey, proofOfPossession } = blsKeyFromSecret(toWord(index + 1));
    made.set(index, { publicKey, proofOfPossession });
  }
  return made.get(index)!;
}
