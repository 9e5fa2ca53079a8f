/** From values as people write them to the integers and bytes that are stored. */
import { addressAdvice, checksumDoubt, parseAddress } from "../base/address";
import type { Code } from "../base/codes/all";
import { quote } from "../base/errors";
import { bytesToBigInt, hexToBytes, isHex } from "../base/hex";
import { withoutSecrets } from "../base/secrets";
import { roundingDoubt } from "../base/spreadsheet";
import { suggestName } from "../base/suggest";
import type { Words } from "../base/words";
import { isJsonObject, JsonDecimal } from "../input/json";
import { textDoubt } from "../input/pasted-text";
import { exactInteger, tryParseWei } from "../input/units";
import { elementaryType } from "./type-table";
import { type BytesType, isValueType, type ValueType } from "./types";

const AMOUNT = /^([+-]?)([\d.].{0,999}(?:wei|eth|ether))$/i;

/** Why a value cannot be stored. Returned and not thrown, because the decoder tries keys by the thousand. */
export class Misfit {
  /** @param explain Gives the cause and the way out. */
  constructor(readonly explain: () => string) {}
}

export type Warn = (code: Code, words: Words) => void;

/** The integer that stands for `value`: negative for a negative one, and for `bytesN` its N bytes. */
export function toStored(type: ValueType, value: unknown, warn?: Warn): bigint | Misfit {
  switch (type.kind) {
    case "uint":
    case "int":
      return toInteger(type, value, warn);
    case "bool":
      if (isScalar(value) && /^(true|1)$/i.test(String(value))) return 1n;
      return isScalar(value) && /^(false|0)$/i.test(String(value))
        ? 0n
        : mismatch(type, value, "true or false");
    case "address":
      return toAddress(type, value, warn);
    case "enum":
      return toEnum(type, value);
    case "fixedBytes":
    case "raw": {
      // Never padded: Solidity pads bytes on the right and numbers on the left, and either may have been meant.
      const bytes = readHex(value);
      return bytes?.length === type.size
        ? bytesToBigInt(bytes)
        : mismatch(type, value, `0x and exactly ${2 * type.size} hex digits`);
    }
    case "opaque": {
      // Whatever the underlying type is, a value that it could take has only one stored form.
      const guess = guessUnderlying(type, value);
      return toStored(guess.type, guess.value, warn);
    }
  }
}

/** A string is text, or `{ hex }` for one that is not UTF-8. */
export function toBytes(type: BytesType, value: unknown, warn?: Warn): Uint8Array | Misfit {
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

/** A mapping's key as it is hashed. */
export function toKey(type: ValueType | BytesType, key: unknown, warn?: Warn): bigint | Uint8Array | Misfit {
  if (!isValueType(type)) return toBytes(type, key, warn);
  if (type.kind === "opaque") return toOpaqueKey(type, key, warn);
  const stored = toStored(type, key, warn);
  if (stored instanceof Misfit) return stored;
  return type.kind === "fixedBytes" ? stored << BigInt(8 * (32 - type.size)) : BigInt.asUintN(256, stored);
}

/** Unlike a value, a key is padded to a word, and on which side depends on the underlying type. */
function toOpaqueKey(type: ValueType, key: unknown, warn?: Warn): bigint | Uint8Array | Misfit {
  if (type.size < 32 && isHex(key, type.size)) {
    const wayOut = `Use a build-info as the layout, or write the key as ${type.size === 20 ? "address" : `uint${8 * type.size}`}(0x…) or bytes${type.size}(0x…).`;
    const unknown = `The layout does not say what ${type.label} is made of`;
    if (type.size !== 20) return new Misfit(() => `${unknown}, and the slot depends on it. ${wayOut}`);
    warn?.("STORAGE_KEY_TYPE_ASSUMED", {
      problem: `${unknown}, so its keys are taken as addresses`,
      fix: wayOut,
    });
  }
  const guess = guessUnderlying(type, key);
  return toKey(guess.type, guess.value, warn);
}

/** The underlying type that a conversion such as `bytes4(0x…)` names, or else that the value's form suggests. */
function guessUnderlying(type: ValueType, value: unknown): { type: ValueType; value: unknown } {
  const text = isScalar(value) ? String(value) : "";
  const [, name = "", inner] = /^(\w+)\((.*)\)$/.exec(text) ?? [];
  const named = elementaryType(name);
  if (named !== undefined && isValueType(named) && named.size === type.size)
    return { type: named, value: inner };
  if (type.size === 1 && /^(true|false)$/.test(text)) return { type: { ...type, kind: "bool" }, value };
  // Hex of nearly an address's length is a damaged address far more often than a number.
  if (type.size === 20 && /^0x\w{32,}$/.test(text)) return { type: { ...type, kind: "address" }, value };
  return { type: { ...type, kind: text.startsWith("-") ? "int" : "uint" }, value };
}

function toInteger(type: ValueType, value: unknown, warn?: Warn): bigint | Misfit {
  if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    return new Misfit(() => `${value} may already be rounded. Give it as a bigint or a string.`);
  }
  const integer = parseInteger(value) ?? parseAmount(value);
  if (integer === undefined) return mismatch(type, value, "a whole number in decimal or hex");
  const doubt =
    typeof value === "string" || value instanceof JsonDecimal ? roundingDoubt(String(value)) : undefined;
  if (doubt) warn?.("NUMBER_DOUBTFUL", doubt);
  const bits = 8 * type.size;
  const isSigned = type.kind === "int";
  if ((isSigned ? BigInt.asIntN(bits, integer) : BigInt.asUintN(bits, integer)) === integer) return integer;
  return new Misfit(() => {
    const power = (exponent: number, less: bigint): string =>
      bits <= 64 ? String(2n ** BigInt(exponent) - less) : `2^${exponent}${less === 0n ? "" : " - 1"}`;
    const range = isSigned ? `-${power(bits - 1, 0n)} to ${power(bits - 1, 1n)}` : `0 to ${power(bits, 1n)}`;
    return `${show(value)} does not fit in ${type.label}. Give a number from ${range}.`;
  });
}

/** An integer, exactly, from any way in which Solidity spells one: `1_000`, `-0x10`, `1.5e18`. */
export function parseInteger(value: unknown): bigint | undefined {
  if (typeof value === "bigint") return value;
  if (!isScalar(value)) return undefined;
  const text = String(value)
    .trim()
    .toLowerCase()
    .replace(/(?<=[\da-f])_(?=[\da-f])/g, "");
  const [, sign, hex, whole, fraction = "", exponent] =
    /^([+-]?)(?:(0x[\da-f]{1,999})|(\d{1,999})(?:\.(\d{1,999}))?(?:e([+-]?\d{1,3}))?)$/.exec(text) ?? [];
  const digits = hex ?? whole;
  // "1.000" is a thousand in half of the world.
  if (digits === undefined || (exponent === undefined && fraction.length > 2)) return undefined;
  return signed(sign, exactInteger(digits, fraction, Number(exponent ?? 0)));
}

/** A number with a unit of ether, in wei: `1.5 ether`. */
function parseAmount(value: unknown): bigint | undefined {
  const [, sign, amount] = (typeof value === "string" && AMOUNT.exec(value.trim())) || [];
  return amount === undefined ? undefined : signed(sign, tryParseWei(amount));
}

function signed(sign: string | undefined, size: bigint | undefined): bigint | undefined {
  return sign === "-" && size !== undefined ? -size : size;
}

function toAddress(type: ValueType, value: unknown, warn?: Warn): bigint | Misfit {
  const text = typeof value === "string" ? value.trim() : "";
  const address = parseAddress(text);
  if (address === undefined)
    return new Misfit(() => `${show(value)} is not a valid ${type.label}. ${addressAdvice(value)}`);
  const doubt = warn && checksumDoubt(text);
  if (doubt) warn("WRONG_CHECKSUM", doubt);
  return BigInt(address);
}

function toEnum(type: ValueType, value: unknown): bigint | Misfit {
  const { names, label } = type;
  const index = parseInteger(value);
  if (names === undefined) {
    return index === undefined
      ? mismatch(type, value, "the member's number, or use a build-info as the layout to have its names")
      : toInteger(type, value);
  }
  if (index !== undefined && index >= 0n && index < names.length) return index;
  const text = typeof value === "string" ? value.trim() : "";
  const ownName = label.split(/[ .]/).at(-1) ?? "";
  const position = names.findIndex((name) => text === name || `.${text}`.endsWith(`.${ownName}.${name}`));
  return position >= 0
    ? BigInt(position)
    : new Misfit(() => `${show(value)} is not a member of ${label}. ${suggestName(text, names)}`);
}

function readHex(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  const text = typeof value === "string" ? value.trim().toLowerCase() : undefined;
  return isHex(text) ? hexToBytes(text) : undefined;
}

function isScalar(value: unknown): value is string | number | bigint | boolean | JsonDecimal {
  return ["string", "number", "bigint", "boolean"].includes(typeof value) || value instanceof JsonDecimal;
}

export function mismatch({ label }: { readonly label: string }, value: unknown, expected: string): Misfit {
  return new Misfit(() => `${show(value)} is not a valid ${label}. Give ${expected}.`);
}

function show(value: unknown): string {
  if (!isScalar(value))
    return Array.isArray(value) ? "A list" : (value ?? null) === null ? "An empty value" : "An object";
  const text = withoutSecrets(String(value));
  return typeof value === "string" ? quote(text) : text;
}

/** A valid key as it stands in a path such as `names["Ada"]`. */
export function formatKey(type: ValueType | BytesType, key: unknown): string {
  const whole = isScalar(key) ? String(key) : "…";
  const text = type.kind === "string" ? whole : whole.trim();
  const cut = text.length > 80 ? `${text.slice(0, 80)}…` : text;
  if (type.kind !== "string") return cut;
  // Escaped as JSON, so that the path can be pasted back.
  return JSON.stringify(cut).replace(/[\p{Cc}\p{Cf}]/gu, (character) =>
    character.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
}
