import type { Hex } from "./hex";
import { keccak256Hex } from "./keccak";
import { spreadsheetDamage } from "./spreadsheet";
import type { Words } from "./words";

/** `0x` and 40 lower-case digits, so that `===` compares addresses and `sort()` orders them by bytes. */
export type Address = Hex;

export const ZERO_ADDRESS: Address = `0x${"0".repeat(40)}`;

/** The address that `text` spells, in any letter case and with or without `0x`. */
export function parseAddress(text: string): Address | undefined {
  const digits = /^(?:0x)?([0-9a-f]{40})$/.exec(text.toLowerCase())?.[1];
  return digits === undefined ? undefined : `0x${digits}`;
}

/**
 * What to say after "… is not an address." It does not repeat `given`, which may be a misplaced key.
 * @example `--owner is not an address. ${addressAdvice(text)}`
 */
export function addressAdvice(given: unknown): string {
  return `${spreadsheetDamage(given) ?? "Give 0x and 40 hex digits"}.`;
}

/** The EIP-55 spelling. */
export function checksumAddress(address: Address): string {
  const digits = address.slice(2);
  const hash = keccak256Hex(Buffer.from(digits)).slice(2);
  return `0x${digits.replace(/[a-f]/g, (letter, at: number) => (hash.charAt(at) >= "8" ? letter.toUpperCase() : letter))}`;
}

/** Whether `text`, a spelling of `address`, mixes letter case in a way that EIP-55 does not. */
function hasWrongChecksum(text: string, address: Address): boolean {
  const digits = text.slice(-40);
  const isMixed = digits !== digits.toLowerCase() && digits !== digits.toUpperCase();
  return isMixed && digits !== checksumAddress(address).slice(2);
}

/** What to say if `text` is an address with a wrong checksum. The right one is not offered: it would hide a wrong digit. */
export function checksumDoubt(text: string): Words | undefined {
  const address = parseAddress(text);
  if (address === undefined || !hasWrongChecksum(text, address)) return undefined;
  return {
    problem: `The capitals in ${text} do not match its checksum, so a digit may be wrong`,
    fix: "Compare it with its source",
  };
}

/** @param publicKey 64 bytes, x then y, as Besu writes a node's key. */
export function publicKeyToAddress(publicKey: Uint8Array): Address {
  return `0x${keccak256Hex(publicKey).slice(-40)}`;
}
