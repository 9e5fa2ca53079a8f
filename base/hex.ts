/** `0x` and lower-case digits. These functions trust their input: outside data is checked where it is read. */
export type Hex = `0x${string}`;

export const ZERO_WORD: Hex = `0x${"0".repeat(64)}`;

export function bytesToHex(bytes: Uint8Array): Hex {
  return `0x${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString("hex")}`;
}

export function hexToBytes(hex: Hex): Uint8Array {
  // A plain array, because libraries rely on slice() copying, and a Buffer's does not.
  return new Uint8Array(Buffer.from(hex.slice(2), "hex"));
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
