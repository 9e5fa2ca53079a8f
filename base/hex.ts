/** `0x` and lower-case digits. These functions trust their input: outside data is checked where it is read. */
export type Hex = `0x${string}`;

export const ZERO_WORD: Hex = `0x${"0".repeat(64)}`;

/**
 * V8 keeps short arrays on its heap, and asking one for its `buffer` moves it out at many times the cost of a copy.
 * So short ones, which most are, go through this.
 */
const SHORT = 1024;
const scratch = Buffer.alloc(SHORT);

export function bytesToHex(bytes: Uint8Array): Hex {
  return `0x${bytesToDigits(bytes)}`;
}

/** Hex without the `0x`. */
export function bytesToDigits(bytes: Uint8Array): string {
  const { length } = bytes;
  if (length > SHORT) return Buffer.from(bytes.buffer, bytes.byteOffset, length).toString("hex");
  scratch.set(bytes);
  return scratch.toString("hex", 0, length);
}

export function hexToBytes(hex: Hex): Uint8Array {
  // A plain array, because libraries rely on slice() copying, and a Buffer's does not.
  if (hex.length > 2 + 2 * SHORT) return new Uint8Array(Buffer.from(hex.slice(2), "hex"));
  const bytes = new Uint8Array(scratch.write(hex.slice(2), "hex"));
  for (let at = 0; at < bytes.length; at++) bytes[at] = scratch[at] as number;
  return bytes;
}

export function byteLengthOf(hex: Hex): number {
  return hex.length / 2 - 1;
}

/** Whether `value` is `0x` and whole bytes in either case; `length` bytes, if that is given. */
export function isHex(value: unknown, length?: number): value is Hex {
  if (typeof value !== "string" || !/^0x[0-9a-fA-F]*$/.test(value)) return false;
  return length === undefined ? value.length % 2 === 0 : value.length === 2 + 2 * length;
}

/** A JSON-RPC quantity: no leading zeros. */
export function toQuantity(value: bigint | number): Hex {
  return `0x${value.toString(16)}`;
}

/** A 32-byte word. */
export function toWord(value: bigint | number): Hex {
  return `0x${value.toString(16).padStart(64, "0")}`;
}

export function bytesToBigInt(bytes: Uint8Array): bigint {
  return bytes.length === 0 ? 0n : BigInt(bytesToHex(bytes));
}

/** Big-endian with no leading zeros, as RLP wants integers: zero is no bytes. */
export function bigIntToBytes(value: bigint): Uint8Array {
  if (value === 0n) return new Uint8Array(0);
  const digits = value.toString(16);
  return hexToBytes(digits.length % 2 === 0 ? `0x${digits}` : `0x0${digits}`);
}
