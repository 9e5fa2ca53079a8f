/** Makes the proofs that Validator Config V2 asks of a new key. */
import { type Address, parseAddress } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import { bytesToHex, type Hex } from "../../base/hex";
import { keyBytesOf, type KeySource, notAKey } from "../../base/private-key";
import { parseIp, parseIpPort } from "./endpoints";

export interface RotateValidatorClaim {
  /** The new Ed25519 key: its 32 secret bytes, raw or in hex. */
  readonly privateKey: KeySource;
  readonly chainId: bigint | number;
  /** When rotating, the address that the validator has now. */
  readonly validatorAddress: string;
  /** `ip:port`, spelt exactly as it will be in the call. So is `egress`, an IP address alone. */
  readonly ingress: string;
  readonly egress: string;
}

export interface AddValidatorClaim extends RotateValidatorClaim {
  readonly feeRecipient: string;
}

/** The two arguments of the call that come from the private key. */
export interface ValidatorKeyProof {
  readonly publicKey: Hex;
  readonly signature: Hex;
}

/**
 * The key and signature for V2's `addValidator`.
 * @example
 * const { publicKey, signature } = await signAddValidator({ privateKey, chainId, validatorAddress, ingress, egress, feeRecipient });
 */
export async function signAddValidator(claim: AddValidatorClaim): Promise<ValidatorKeyProof> {
  return sign(claim, readAddress(claim.feeRecipient, "feeRecipient"));
}

/** The key and signature for V2's `rotateValidator`. */
export function signRotateValidator(claim: RotateValidatorClaim): Promise<ValidatorKeyProof> {
  return sign(claim, undefined);
}

async function sign(
  claim: RotateValidatorClaim,
  feeRecipient: Address | undefined,
): Promise<ValidatorKeyProof> {
  // On demand, so that importing the package does not set up a curve.
  const { ed25519 } = await import("@noble/curves/ed25519.js");
  const { claimMessage, MAX_SIGNED_TEXT_BYTES } = await import("./proof");

  const { ingress, egress } = claim;
  if (!parseIpPort(ingress) || ingress.length > MAX_SIGNED_TEXT_BYTES) {
    throw refusal(
      "ingress",
      "an IP address and a port in at most 255 characters, such as 192.0.2.1:9000",
      ingress,
    );
  }
  if (typeof egress !== "string" || !parseIp(egress))
    throw refusal("egress", "an IP address with no port, such as 192.0.2.1", egress);
  const message = claimMessage({
    chainId: readChainId(claim.chainId),
    validatorAddress: readAddress(claim.validatorAddress, "validatorAddress"),
    ingress,
    egress,
    feeRecipient,
  });
  const key = keyBytesOf(claim.privateKey);
  if (!key) throw notAKey("privateKey", "an Ed25519 private key");
  return {
    publicKey: bytesToHex(ed25519.getPublicKey(key)),
    signature: bytesToHex(ed25519.sign(message, key)),
  };
}

function readChainId(value: unknown): bigint {
  const digits = String(value);
  if (/^(?:\d+|0x[\da-f]+)$/i.test(digits) && BigInt(digits) < 2n ** 64n) return BigInt(digits);
  throw refusal("chainId", "a whole number below 2^64", value);
}

function readAddress(value: unknown, field: string): Address {
  const address = typeof value === "string" ? parseAddress(value) : undefined;
  if (address === undefined) throw refusal(field, "0x and 40 hex digits", value);
  return address;
}

function refusal(field: string, expected: string, value: unknown): InputError {
  // It could be a private key in the wrong field.
  const text = String(value);
  const shown = /[\da-f]{64}/i.test(text) || value instanceof Uint8Array ? "" : `, not ${quote(text)}`;
  return new InputError("BAD_VALIDATOR_CLAIM", { problem: `${field} must be ${expected}${shown}` });
}
