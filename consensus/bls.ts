/** Validator keys of a ConsensusRegistry: BLS12-381 with public keys in G2 and signatures in G1. */
import { randomBytes } from "node:crypto";

import { bls12_381 } from "@noble/curves/bls12-381.js";

import { InputError } from "../base/errors";
import { bytesToBigInt, bytesToHex, type Hex, hexToBytes, isHex, toWord } from "../base/hex";
import { keyBytesOf, type KeySource } from "../base/private-key";
import { sentenceOf, type Words } from "../base/words";
import { BLS_BYTES } from "../input/bls-text";

/** What a validator publishes: two compressed points, of 96 and 48 bytes. */
export interface BlsIdentity {
  readonly publicKey: Hex;
  readonly proofOfPossession: Hex;
}

export interface BlsKey extends BlsIdentity {
  /** 32 bytes, big-endian. */
  readonly secretKey: Hex;
}

export interface BlsFault extends Words {
  readonly code: "BLS_KEY_INVALID" | "BLS_PROOF_INVALID" | "BLS_PROOF_MISMATCH";
  readonly fix: string;
  /** `problem` and `fix`, as sentences for people. */
  readonly message: string;
}

/** It says G2 although messages are hashed to G1. Nodes use it as it stands. */
const PROOF_TAG = "MATTER_LABS_CONSENSUS_BLS_POP_BLS12381G2_XMD:SHA-256_SSWU_RO_";
const GROUP_ORDER = bls12_381.fields.Fr.ORDER;
/** 128 bits more than the order has, so that reducing them leaves no usable bias. */
const SEED_BYTES = 48;
const scheme = bls12_381.shortSignatures;

/** Keys with their proofs, already found valid. A pairing is slow, and a list is checked when read and when used. */
const verified = new Set<string>();
const MAX_REMEMBERED = 10_000;

/** @param random Returns that many random bytes. Pass your own only to get the same key again, as in a test. */
export function generateBlsKey(random: (length: number) => Uint8Array = randomBytes): BlsKey {
  const seed = random(SEED_BYTES);
  if (seed.length !== SEED_BYTES) {
    throw new RangeError(`A BLS key needs ${SEED_BYTES} random bytes, but the source gave ${seed.length}.`);
  }
  return blsKeyFromSecret(toWord((bytesToBigInt(seed) % (GROUP_ORDER - 1n)) + 1n));
}

/** The public key of a secret, and its proof: a signature over the key's 96 bytes and nothing else. */
export function blsKeyFromSecret(secretKey: KeySource): BlsKey {
  const secret = keyBytesOf(secretKey);
  const scalar = secret ? BigInt(bytesToHex(secret)) : 0n;
  if (!secret || scalar === 0n || scalar >= GROUP_ORDER) {
    throw new InputError("BLS_SECRET_INVALID", {
      problem: "A BLS secret key is 32 bytes, above zero and below the order of BLS12-381",
      fix: "Check that it was copied whole",
    });
  }
  const publicKey = scheme.getPublicKey(secret).toBytes();
  const proof = scheme.sign(scheme.hash(publicKey, PROOF_TAG), secret).toBytes();
  return {
    secretKey: bytesToHex(secret),
    publicKey: bytesToHex(publicKey),
    proofOfPossession: bytesToHex(proof),
  };
}

/** Why nodes would skip a validator with this key and proof, if they would. The message repeats neither. */
export function findBlsFault(identity: BlsIdentity): BlsFault | undefined {
  const pair = `${identity.publicKey} ${identity.proofOfPossession}`;
  const fault = verified.has(pair) ? undefined : verify(identity);
  if (fault === undefined && verified.size < MAX_REMEMBERED) verified.add(pair);
  return fault;
}

function verify({ publicKey, proofOfPossession }: BlsIdentity): BlsFault | undefined {
  const key = decodePoint(bls12_381.G2.Point, publicKey, BLS_BYTES.public);
  if (key === undefined || key.is0()) {
    return faultOf("BLS_KEY_INVALID", {
      problem: "The public key is not a BLS12-381 key (a compressed G2 point of 96 bytes)",
      fix: "Copy it again",
    });
  }
  const proof = decodePoint(bls12_381.G1.Point, proofOfPossession, BLS_BYTES.pop);
  if (proof === undefined || proof.is0()) {
    return faultOf("BLS_PROOF_INVALID", {
      problem: "The proof of possession is not a BLS12-381 signature (a compressed G1 point of 48 bytes)",
      fix: "Copy it again",
    });
  }
  if (scheme.verify(proof, scheme.hash(hexToBytes(publicKey), PROOF_TAG), key)) return undefined;
  return faultOf("BLS_PROOF_MISMATCH", {
    problem: "The proof of possession does not belong to this public key",
    fix: "Use the one that was made with it",
  });
}

function faultOf(code: BlsFault["code"], words: Pick<BlsFault, "problem" | "fix">): BlsFault {
  return { code, message: sentenceOf(words), ...words };
}

/** The length is checked here because the library, which checks curve and subgroup, also takes uncompressed points. */
function decodePoint<Point>(
  group: { fromBytes(bytes: Uint8Array): Point },
  hex: Hex,
  length: number,
): Point | undefined {
  if (!isHex(hex, length)) return undefined;
  try {
    return group.fromBytes(hexToBytes(hex));
  } catch {
    return undefined;
  }
}
