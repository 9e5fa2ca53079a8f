/** From values as people write them to the integers and bytes that are stored. */
import { bytesToBigInt, isHex } from "../base/hex";
import { suggestName } from "../base/suggest";
import {
  Misfit,
  mismatch,
  showValue,
  toAddress,
  toBool,
  toBytes,
  toFixedBytes,
  toInteger,
} from "../input/abi/scalars";
import type { Warn } from "../input/document/cursor";
import { scalarText } from "../input/json";
import { tryParseInteger } from "../input/units";
import { elementaryType } from "./type-table";
import { type BytesType, isValueType, type ValueType } from "./types";

/** The integer that stands for `value`: negative for a negative one, and for `bytesN` its N bytes. */
export function toStored(type: ValueType, value: unknown, warn?: Warn): bigint | Misfit {
  switch (type.kind) {
    case "uint":
    case "int":
      return toInteger(type, value, warn);
    case "bool":
      return asInteger(toBool(type, value));
    case "address":
      return asInteger(toAddress(type, value, warn));
    case "enum":
      return toEnum(type, value);
    case "fixedBytes":
    case "raw":
      return asInteger(toFixedBytes(type, value));
    case "opaque": {
      // Whatever the underlying type is, a value that it could take has only one stored form.
      const guess = guessUnderlying(type, value);
      return toStored(guess.type, guess.value, warn);
    }
  }
}

function asInteger(value: boolean | string | Uint8Array | Misfit): bigint | Misfit {
  if (value instanceof Misfit) return value;
  return value instanceof Uint8Array ? bytesToBigInt(value) : BigInt(value);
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
    if (type.size !== 20)
      return new Misfit(() => ({ problem: `${unknown}, and the slot depends on it`, fix: wayOut }));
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
  const text = scalarText(value) ?? "";
  const [, name = "", inner] = /^(\w+)\((.*)\)$/.exec(text) ?? [];
  const named = elementaryType(name);
  if (named !== undefined && isValueType(named) && named.size === type.size)
    return { type: named, value: inner };
  if (type.size === 1 && /^(true|false)$/.test(text)) return { type: { ...type, kind: "bool" }, value };
  // Hex of nearly an address's length is a damaged address far more often than a number.
  if (type.size === 20 && /^0x\w{32,}$/.test(text)) return { type: { ...type, kind: "address" }, value };
  return { type: { ...type, kind: text.startsWith("-") ? "int" : "uint" }, value };
}

/** An index or a length. */
export function parseInteger(value: unknown): bigint | undefined {
  return typeof value === "bigint" ? value : tryParseInteger(scalarText(value) ?? "");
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
    : new Misfit(() => ({
        problem: `${showValue(value)} is not a member of ${label}`,
        fix: suggestName(text, names),
      }));
}

/** A valid key as it stands in a path such as `names["Ada"]`. */
export function formatKey(type: ValueType | BytesType, key: unknown): string {
  const whole = scalarText(key) ?? "…";
  const text = type.kind === "string" ? whole : whole.trim();
  const cut = text.length > 80 ? `${text.slice(0, 80)}…` : text;
  if (type.kind !== "string") return cut;
  // Escaped as JSON, so that the path can be pasted back.
  return JSON.stringify(cut).replace(/[\p{Cc}\p{Cf}]/gu, (character) =>
    character.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`),
  );
}
