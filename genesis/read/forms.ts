/** The spellings that Besu accepts for each kind of value. Nearly every key has its own. */
import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import { spreadsheetDamage } from "../../base/spreadsheet";
import { JsonDecimal, type JsonValue } from "../../input/json";
import { exactInteger } from "../../input/units";
import type { Fault } from "./faults";

export interface Form<T> {
  /** To follow "Write". */
  readonly expected: string;
  /** What Besu reads, or nothing if it refuses. */
  parse(value: JsonValue): T | undefined;
  /** Another spelling of a refused value, where there is no doubt of what it means. */
  respell?(value: JsonValue): JsonValue | undefined;
  /** The cause of a refusal and its way out, where more can be said than what is expected. */
  explain?(value: JsonValue): string | undefined;
  /** A warning about a value that is accepted. */
  doubt?(value: JsonValue, parsed: T): Omit<Fault, "path"> | undefined;
}

const MAX_INT = 2n ** 31n - 1n;
const MAX_LONG = 2n ** 63n - 1n;
const MAX_WORD = 2n ** 256n - 1n;

/** A string, or the digits of a JSON integer: Besu reads many keys as text whichever they are. */
function textOf(value: JsonValue): string | undefined {
  if (typeof value === "string") return value;
  return typeof value === "bigint" || Number.isSafeInteger(value) ? (value as number).toString() : undefined;
}

function upTo(max: bigint, value: bigint | undefined): bigint | undefined {
  return value !== undefined && value >= 0n && value <= max ? value : undefined;
}

function decimal(text: string | undefined): bigint | undefined {
  return text !== undefined && /^\+?\d{1,200}$/.test(text) ? BigInt(text) : undefined;
}

function hexDigits(value: JsonValue | undefined, maxLength: number): string | undefined {
  if (typeof value !== "string") return undefined;
  const digits = value.startsWith("0x") ? value.slice(2) : value;
  return digits.length <= maxLength && !/[^0-9a-fA-F]/.test(digits) ? digits : undefined;
}

/** The integer that a person means by `value`, in any notation that leaves no doubt. */
function meantInteger(value: JsonValue): bigint | undefined {
  const text = (value instanceof JsonDecimal ? value.text : textOf(value))?.trim() ?? "";
  if (/^0x[0-9a-f]{1,64}$/i.test(text)) return BigInt(text);
  const [, whole, fraction = "", exponent = "0"] =
    /^(0|[1-9]\d*)(?:\.(\d+))?(?:e\+?(\d\d?))?$/i.exec(text) ?? [];
  if (whole === undefined || text.length > 200) return undefined;
  // "1.000" is a thousand in much of the world.
  if (typeof value === "string" && fraction !== "" && exponent === "0") return undefined;
  return exactInteger(whole, fraction, Number(exponent));
}

const asDecimalString = (value: JsonValue): string | undefined => meantInteger(value)?.toString();

function tidyHex(value: JsonValue): string | undefined {
  if (typeof value !== "string" || value.trim() === "") return undefined;
  return value.trim().replace(/^(0x)+/i, "0x");
}

/** Java's `Long.decode`. */
export const long: Form<bigint> = {
  expected: 'an integer below 2^63, in decimal or as "0x…"',
  parse(value) {
    const text = textOf(value)?.replace(/^\+/, "") ?? "";
    if (/^(0x|#)[0-9a-f]{1,200}$/i.test(text)) return upTo(MAX_LONG, BigInt(text.replace("#", "0x")));
    if (/^0[0-7]{0,200}$/.test(text)) return upTo(MAX_LONG, BigInt(`0o${text}`));
    return /^[1-9]/.test(text) ? upTo(MAX_LONG, decimal(text)) : undefined;
  },
  respell: asDecimalString,
  doubt(value, parsed) {
    const asDecimal = decimal(textOf(value));
    if (asDecimal === undefined || asDecimal === parsed) return undefined;
    const problem = `Its leading 0 makes it octal, worth ${parsed}`;
    return { code: "VALUE_MISREAD", problem, fix: `Write "${asDecimal}", or "${parsed}" to keep the hash` };
  },
};

export function isNegative(value: JsonValue | undefined): boolean {
  return /^-[1-9]\d{0,17}$/.test(textOf(value ?? null) ?? "");
}

export const longString: Form<bigint> = {
  ...long,
  expected: 'a string that holds an integer below 2^63, such as "0x0"',
  parse: (value) => (typeof value === "string" ? long.parse(value) : undefined),
};

function hexNumber(bytes: number, parse: Form<bigint>["parse"]): Form<bigint> {
  return {
    expected: `a hex number of up to ${bytes} bytes, such as "0x1"`,
    parse,
    respell: tidyHex,
    doubt(value, parsed) {
      const asDecimal = decimal(textOf(value));
      if (asDecimal === undefined || asDecimal === parsed) return undefined;
      return {
        code: "VALUE_MISREAD",
        problem: `It is read as hex even without 0x, and is worth ${parsed}`,
        fix: `Write "0x${asDecimal.toString(16)}" for ${asDecimal}, or "0x${parsed.toString(16)}" to keep the hash`,
      };
    },
  };
}

export const hexWord = hexNumber(32, (value) => {
  const digits = hexDigits(textOf(value), 64);
  return digits === undefined ? undefined : BigInt(`0x0${digits}`);
});

export const hexLong = hexNumber(8, (value) => {
  const digits = hexDigits(textOf(value)?.toLowerCase(), 200);
  return digits ? upTo(2n ** 64n - 1n, BigInt(`0x${digits}`)) : undefined;
});

export const wei: Form<bigint> = {
  expected: 'an amount of wei below 2^256 as a string, in plain decimal or as "0x…"',
  parse(value) {
    if (typeof value !== "string") return undefined;
    const digits = value.startsWith("0x") ? hexDigits(value, 200) : undefined;
    return upTo(MAX_WORD, digits === undefined ? decimal(value) : BigInt(`0x0${digits}`));
  },
  respell: asDecimalString,
};

export const chainId: Form<bigint> = {
  expected: "an integer in decimal",
  parse: (value) => decimal(textOf(value)),
  respell: meantInteger,
};

export const positiveInteger: Form<number> = {
  expected: "a whole number from 1 up",
  parse: (value) => Number(upTo(MAX_INT, decimal(textOf(value))) ?? 0) || undefined,
  respell: meantInteger,
};

/** A JSON number, of which Besu drops any fraction. */
function jsonNumber(expected: string, min: number, max: bigint): Form<number> {
  return {
    expected: `${expected}, without quotes`,
    parse(value) {
      if (typeof value !== "number" && typeof value !== "bigint" && !(value instanceof JsonDecimal)) return;
      const whole = Math.trunc(Number(value));
      return whole >= min && (typeof value === "bigint" ? value : whole) <= max ? whole : undefined;
    },
    respell: meantInteger,
    doubt(value, parsed) {
      if (Number(value) === parsed) return undefined;
      return { code: "VALUE_MISREAD", problem: `It is cut down to ${parsed}`, fix: "Write a whole number" };
    },
  };
}

export const int = jsonNumber("a 32-bit whole number", -(2 ** 31), MAX_INT);
export const count = jsonNumber("a whole number from 0 up", 0, MAX_LONG);
export const anyLong = jsonNumber("a whole number", -(2 ** 63), MAX_LONG);
export const positiveCount = jsonNumber("a whole number from 1 up", 1, MAX_LONG);

export const boolean: Form<boolean> = {
  expected: "true or false, without quotes",
  parse: (value) => (typeof value === "boolean" ? value : undefined),
  respell(value) {
    const word = typeof value === "string" ? value.trim().toLowerCase() : "";
    return word === "true" || word === "false" ? word === "true" : undefined;
  },
};

export const text: Form<string> = {
  expected: "a string",
  parse: (value) => (typeof value === "string" ? value : undefined),
};

export function oneOf<const T extends string>(...words: readonly T[]): Form<T> {
  return {
    expected: words.map((word) => `"${word}"`).join(" or "),
    parse: (value) => words.find((word) => word === value),
    respell: (value) => (typeof value === "string" ? value.trim().toLowerCase() : undefined),
  };
}

export const bytes: Form<Hex> = {
  expected: "a string with an even number of hex digits",
  parse(value) {
    const digits = hexDigits(value, Infinity);
    return digits === undefined || digits.length % 2 === 1 ? undefined : `0x${digits.toLowerCase()}`;
  },
  respell: tidyHex,
};

function padded(length: number): Form<Hex> {
  return {
    expected: `a string of up to ${2 * length} hex digits`,
    parse(value) {
      const digits = hexDigits(value, 2 * length);
      return digits === undefined ? undefined : `0x${digits.toLowerCase().padStart(2 * length, "0")}`;
    },
    respell: tidyHex,
  };
}

export const word = padded(32);

/** The beacon root is padded too, but only from whole bytes. */
export const wholeBytesWord: Form<Hex> = {
  expected: "a string with an even number of hex digits, up to 64",
  parse: (value) => bytes.parse(value) && word.parse(value),
  respell: (value) => word.parse(tidyHex(value) ?? null),
};

export const address: Form<Address> = {
  ...padded(20),
  expected: "an address of 40 hex digits",
  explain: (value) => spreadsheetDamage(value),
  doubt(value, parsed) {
    const length = hexDigits(value, 40)?.length ?? 40;
    if (length === 40) return undefined;
    return {
      code: "ADDRESS_SHORT",
      problem: `The address has ${length} digits, not 40`,
      fix: `Look for a lost digit, or write ${parsed}`,
    };
  },
};

/** `null` stands for the empty string, which means the proposer. */
export const beneficiary: Form<Address | null> = {
  expected: 'an address of exactly 40 hex digits, or "" for the proposer',
  explain: (value) => spreadsheetDamage(value),
  parse(value) {
    if (typeof value !== "string") return undefined;
    if (value.trim() === "") return null;
    return hexDigits(value.trim(), 40)?.length === 40 ? address.parse(value.trim()) : undefined;
  },
  respell: tidyHex,
};

/** "0x0" for no coinbase is common, and means what it says. */
export const coinbase: Form<Address> = {
  ...address,
  doubt: (value, parsed) => (BigInt(parsed) === 0n ? undefined : address.doubt?.(value, parsed)),
};
