/** Solidity's simple types, from values as people write them. Arguments and storage values are both read here. */
import { type Address, addressAdvice, checksumDoubt, parseAddress } from "../../base/address";
import { quote } from "../../base/errors";
import { hexToBytes, isHex } from "../../base/hex";
import { withoutSecrets } from "../../base/secrets";
import { roundingDoubt } from "../../base/spreadsheet";
import type { Words } from "../../base/words";
import type { Warn } from "../document/cursor";
import { isJsonObject, scalarText } from "../json";
import { textDoubt } from "../pasted-text";
import { tryParseAmount, tryParseYesNo } from "../units";

interface SolidityType {
  readonly label: string;
  readonly kind: string;
  /** In bytes. */
  readonly size: number;
}

type Labelled = Pick<SolidityType, "label">;

/** Why a value does not fit its type. Returned and not thrown, because the storage decoder tries keys by the thousand. */
export class Misfit {
  constructor(readonly explain: () => Words) {}
}

export function mismatch({ label }: Labelled, value: unknown, expected: string): Misfit {
  return new Misfit(() => ({
    problem: `${showValue(value)} is not a valid ${label}`,
    fix: `Give ${expected}`,
  }));
}

/** A number may have a unit of ether. */
export function toInteger(type: SolidityType, value: unknown, warn?: Warn): bigint | Misfit {
  if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER)
    return new Misfit(() => ({
      problem: `${value} may already be rounded`,
      fix: "Give it as a bigint or a string",
    }));
  const text = typeof value === "bigint" ? "" : (scalarText(value) ?? "");
  const integer = typeof value === "bigint" ? value : tryParseAmount(text);
  if (integer === undefined) return mismatch(type, value, "a whole number in decimal or hex");
  const doubt = roundingDoubt(text);
  if (doubt) warn?.("NUMBER_DOUBTFUL", doubt);
  const bits = 8 * type.size;
  const isSigned = type.kind === "int";
  if ((isSigned ? BigInt.asIntN(bits, integer) : BigInt.asUintN(bits, integer)) === integer) return integer;
  return new Misfit(() => {
    const power = (exponent: number, less: bigint): string =>
      bits <= 64 ? String(2n ** BigInt(exponent) - less) : `2^${exponent}${less === 0n ? "" : " - 1"}`;
    const range = isSigned ? `-${power(bits - 1, 0n)} to ${power(bits - 1, 1n)}` : `0 to ${power(bits, 1n)}`;
    return {
      problem: `${showValue(value)} does not fit in ${type.label}`,
      fix: `Give a number from ${range}`,
    };
  });
}

export function toBool(type: Labelled, value: unknown): boolean | Misfit {
  return tryParseYesNo(scalarText(value) ?? "") ?? mismatch(type, value, "true or false");
}

export function toAddress({ label }: Labelled, value: unknown, warn?: Warn): Address | Misfit {
  const text = typeof value === "string" ? value.trim() : "";
  const doubt = warn && checksumDoubt(text);
  if (doubt) warn("WRONG_CHECKSUM", doubt);
  return (
    parseAddress(text) ??
    new Misfit(() => ({ problem: `${showValue(value)} is not a valid ${label}`, fix: addressAdvice(value) }))
  );
}

/** Never padded: Solidity pads bytes on the right and numbers on the left, and either may have been meant. */
export function toFixedBytes(type: Omit<SolidityType, "kind">, value: unknown): Uint8Array | Misfit {
  const bytes = readHex(value);
  return bytes?.length === type.size
    ? bytes
    : mismatch(type, value, `0x and exactly ${2 * type.size} hex digits`);
}

/** A string is text, or `{ hex }` for one that is not UTF-8. */
export function toBytes(type: Omit<SolidityType, "size">, value: unknown, warn?: Warn): Uint8Array | Misfit {
  if (value instanceof Uint8Array) return value;
  if (type.kind === "bytes")
    return readHex(value === "" ? "0x" : value) ?? mismatch(type, value, "0x and pairs of hex digits");
  if (typeof value === "string") {
    const doubt = warn && textDoubt(value);
    if (doubt) warn("TEXT_DOUBTFUL", doubt);
    return /\p{Surrogate}/u.test(value)
      ? mismatch(type, value, "whole Unicode characters")
      : Buffer.from(value);
  }
  const bytes = isJsonObject(value) && Object.keys(value).length === 1 ? readHex(value.hex) : undefined;
  return bytes ?? mismatch(type, value, "text in quotes");
}

function readHex(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  const text = typeof value === "string" ? value.trim().toLowerCase() : undefined;
  return isHex(text) ? hexToBytes(text) : undefined;
}

export function showValue(value: unknown): string {
  const text = scalarText(value);
  if (text === undefined)
    return Array.isArray(value) ? "A list" : (value ?? null) === null ? "An empty value" : "An object";
  return typeof value === "string" ? quote(withoutSecrets(text)) : withoutSecrets(text);
}
