/** The forms in which a caller may give a secret key. Whatever takes one gets its bytes here. */
import { InputError } from "./errors";
import { hexToBytes } from "./hex";

/** A key's 32 bytes, or their 64 hex digits with or without `0x`. */
export type KeySource = string | Uint8Array;

/** A copy of its bytes, for whatever curve. Undefined if it is in neither form. */
export function keyBytesOf(key: KeySource): Uint8Array | undefined {
  if (key instanceof Uint8Array) return key.length === 32 ? Uint8Array.from(key) : undefined;
  const digits = typeof key === "string" ? /^(?:0x)?([0-9a-f]{64})$/i.exec(key.trim())?.[1] : undefined;
  return digits === undefined ? undefined : hexToBytes(`0x${digits}`);
}

/** The refusal of a key, which never shows it. */
export function notAKey(subject: string, kind = "a private key"): InputError {
  const words = { problem: `${subject} is not ${kind}`, fix: "Give its 32 bytes or 64 hex digits" };
  return new InputError("BAD_PRIVATE_KEY", words);
}
