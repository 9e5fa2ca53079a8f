import { type Address, addressAdvice, parseAddress } from "../base/address";
import { InputError } from "../base/errors";
import { type Hex, hexToBytes, isHex } from "../base/hex";
import { type Curve, ECDSA } from "./curves";
import { byzantineTolerance, offlineTolerance, quorumSize } from "./quorum";

/** Who validates, and what their number allows. */
export interface ValidatorSet {
  /** Lower-case and ascending. A repeat is kept: as in Besu, it raises the quorum and still signs only once. */
  readonly members: readonly Address[];
  /** How many must sign a block. */
  readonly quorum: number;
  /** How many may lie without splitting the chain. */
  readonly faultBound: number;
  /** How many may be offline while the rest still make blocks. */
  readonly offlineTolerance: number;
}

export interface SignatureCheck {
  /** Whether a quorum signed and nobody else did. One signature too many spoils the rest, as in a header. */
  readonly isValid: boolean;
  /** The members who signed, each once, in the order of the signatures. */
  readonly signers: readonly Address[];
  /** Members who signed more than once. */
  readonly repeated: readonly Address[];
  /** Signers who are not members. A signature of another hash shows up here, as some unknown address. */
  readonly outsiders: readonly Address[];
  /** How many signatures recover to no key at all. */
  readonly unreadable: number;
}

/**
 * @param addresses In any order and letter case.
 * @example createValidatorSet([a, b, c, d]) // { members: […], quorum: 3, faultBound: 1, offlineTolerance: 1 }
 */
export function createValidatorSet(addresses: readonly string[]): ValidatorSet {
  const members = addresses.map((text, index) => {
    const address = parseAddress(text);
    if (address !== undefined) return address;
    throw new InputError("BAD_ADDRESS", {
      problem: `Validator ${index + 1} is not an address`,
      fix: addressAdvice(text),
    });
  });
  return {
    members: members.sort(),
    quorum: quorumSize(members.length),
    faultBound: byzantineTolerance(members.length),
    offlineTolerance: offlineTolerance(members.length),
  };
}

/**
 * Finds out who signed a hash, and whether that makes a quorum of `set`.
 * @param signatures Commit seals: 65 bytes each, r, s and a recovery id of 0 or 1, over the hash with no prefix.
 * @example checkSignatures(set, header.sealHash, header.seals).isValid
 */
export function checkSignatures(
  set: ValidatorSet,
  hash: string,
  signatures: readonly string[],
): SignatureCheck {
  if (!isHex(hash, 32))
    throw new InputError("BAD_HASH", { problem: "The signed hash must be 0x and 64 hex digits" });
  return checkSigners(set, recoverEach(hash, signatures));
}

/** The address behind each signature, where it has one. */
export function recoverEach(
  hash: Hex,
  signatures: readonly string[],
  curve: Curve = "secp256k1",
): (Address | undefined)[] {
  const { recoverAddress } = ECDSA[curve];
  const digest = hexToBytes(hash);
  return signatures.map((one) => (isHex(one) ? recoverAddress(digest, hexToBytes(one)) : undefined));
}

/** {@link checkSignatures} for signatures that have been recovered already. */
export function checkSigners(
  { members, quorum }: Pick<ValidatorSet, "members" | "quorum">,
  recovered: readonly (Address | undefined)[],
): SignatureCheck {
  const [signers, repeated, outsiders] = [new Set<Address>(), new Set<Address>(), new Set<Address>()];
  let unreadable = 0;
  for (const signer of recovered) {
    if (signer === undefined) unreadable++;
    else if (!members.includes(signer)) outsiders.add(signer);
    else (signers.has(signer) ? repeated : signers).add(signer);
  }
  return {
    isValid: signers.size === recovered.length && signers.size >= Math.max(1, quorum),
    signers: [...signers],
    repeated: [...repeated],
    outsiders: [...outsiders],
    unreadable,
  };
}
