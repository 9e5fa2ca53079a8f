/**
 * Parameters as Besu's JSON reader takes them. It pads short addresses, reads digits without 0x as hex, and wants
 * block numbers in hex. Each reader gives nothing for a value that Besu refuses.
 */
import type { Address } from "../../base/address";
import { type Hex, isHex, toWord } from "../../base/hex";
import { isAbsent } from "../../simulator/rpc/params";
import { type Complaint, invalid } from "./errors";

export type Reader<Value> = (value: unknown) => Value | undefined;

const TAGS = ["latest", "pending", "safe", "finalized"] as const;
const MAX_INT = 2 ** 31 - 1;
export const MAX_LONG = 2n ** 63n - 1n;
/** A text that is this long is a block's hash, with or without its prefix and first zero. */
const HASH_LENGTH = 65;
const MAX_NUMBER_LENGTH = 16;

export type BlockName = number | (typeof TAGS)[number];
export type BlockNameOrHash = BlockName | { readonly hash: Hex };

export function required<Value>(read: Reader<Value>, value: unknown, complaint: Complaint): Value {
  const result = isAbsent(value) ? undefined : read(value);
  if (result === undefined) throw invalid(complaint);
  return result;
}

export function optional<Value>(
  read: Reader<Value>,
  value: unknown,
  complaint: Complaint,
): Value | undefined {
  return isAbsent(value) ? undefined : required(read, value, complaint);
}

/** Only a few methods mind how many parameters they get. */
export function assertCount(params: readonly unknown[], count: number): void {
  const given = params.length === 1 && params[0] === null ? 0 : params.length;
  if (given !== count) throw invalid("count");
}

export function asAddress(value: unknown): Address | undefined {
  return padded(value, 20);
}

/** Up to 32 bytes, padded on the left. */
export function asWord(value: unknown): Hex | undefined {
  return padded(value, 32);
}

export function asHash(value: unknown): Hex | undefined {
  const text = asBytes(value);
  return isHex(text, 32) ? text : undefined;
}

export function asBytes(value: unknown): Hex | undefined {
  return isHex(value) && value.startsWith("0x") ? (value.toLowerCase() as Hex) : undefined;
}

/** A JSON number is taken at its value. */
export function asWei(value: unknown): bigint | undefined {
  const word = isCount(value) ? toWord(BigInt(value)) : asWord(value);
  return word && BigInt(word);
}

/** Gas, a nonce or a chain id in a call. The digits of a JSON number are read as hex too. */
export function asHexNumber(bytes: number): Reader<bigint> {
  return (value) => {
    const word = padded(isCount(value) ? String(value) : value, bytes);
    return word && BigInt(word);
  };
}

/** A nonce on its own. A JSON number is taken at its value. */
export function asNonce(value: unknown): bigint | undefined {
  return Number.isSafeInteger(value) ? BigInt.asUintN(64, BigInt(value as number)) : asHexNumber(8)(value);
}

/** An index or a count, which may be decimal. A leading zero makes it octal. */
export function asInteger(value: unknown): number | undefined {
  const text = isCount(value) || typeof value === "string" ? String(value) : "";
  if (!/^(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.test(text)) return undefined;
  const number = Number(text.replace(/^0(?=\d)/, "0o"));
  return number <= MAX_INT ? number : undefined;
}

export function asBoolean(value: unknown): boolean | undefined {
  if (typeof value === "boolean") return value;
  if (Number.isInteger(value)) return value !== 0;
  if (typeof value !== "string" || !/^([Tt]rue|TRUE|[Ff]alse|FALSE)$/.test(value)) return undefined;
  return value.toLowerCase() === "true";
}

export function asText(value: unknown): string | undefined {
  return ["string", "number", "boolean"].includes(typeof value) ? String(value) : undefined;
}

export function asObject(value: unknown): Readonly<Record<string, unknown>> | undefined {
  return typeof value === "object" && value !== null && !Array.isArray(value)
    ? (value as Record<string, unknown>)
    : undefined;
}

/** An object with none but these keys. */
export function asObjectOf(keys: readonly string[]): typeof asObject {
  return (value) => {
    const object = asObject(value);
    return object && Object.keys(object).every((key) => keys.includes(key)) ? object : undefined;
  };
}

export function asList<Value>(read: Reader<Value>): Reader<Value[]> {
  return (value) => {
    const items = Array.isArray(value) ? value.map((item) => read(item)) : undefined;
    return items?.includes(undefined) ? undefined : (items as Value[] | undefined);
  };
}

export function asBlockName(value: unknown): BlockName | undefined {
  if (typeof value !== "string") return Number.isInteger(value) ? (value as number) : undefined;
  const text = value.toLowerCase();
  return text === "earliest" ? 0 : (TAGS.find((tag) => tag === text) ?? asBlockNumber(text));
}

/** Also EIP-1898's object. Here a JSON number is refused. */
export function asBlockNameOrHash(value: unknown): BlockNameOrHash | undefined {
  const { blockHash, blockNumber } = asObject(value) ?? {};
  if (typeof value === "string" && value.length < HASH_LENGTH)
    return value.length > MAX_NUMBER_LENGTH ? undefined : asBlockName(value);
  if (typeof value !== "string" && blockHash === undefined) return asBlockNumber(blockNumber);
  const hash = asWord(blockHash ?? value);
  return hash && { hash };
}

function asBlockNumber(value: unknown): number | undefined {
  const isNumber = typeof value === "string" && /^0x[\da-f]+$/i.test(value) && BigInt(value) <= MAX_LONG;
  return isNumber ? Number(value) : undefined;
}

function padded(value: unknown, bytes: number): Hex | undefined {
  const digits = typeof value === "string" ? /^(?:0x)?([\da-fA-F]*)$/.exec(value)?.[1] : undefined;
  if (digits === undefined || digits.length > 2 * bytes) return undefined;
  return `0x${digits.toLowerCase().padStart(2 * bytes, "0")}`;
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}
