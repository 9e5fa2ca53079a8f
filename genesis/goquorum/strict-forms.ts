/** The one spelling that Go's JSON decoder takes for each kind of value. Besu takes several. */
import type { JsonValue } from "../../input/json";
import * as besu from "../read/forms";
import * as lenient from "./forms";

type Form = besu.Form<unknown>;

function isBare(value: JsonValue): value is number | bigint {
  return typeof value === "bigint" || Number.isSafeInteger(value);
}

/** Go's `uint64` and `big.Int`. */
function bare(bits: number): Form {
  return {
    expected: "a whole number from 0 up, without quotes",
    parse: (value) => (isBare(value) && BigInt(value) >> BigInt(bits) === 0n ? value : undefined),
    respell: (value) => besu.count.respell?.(value),
  };
}

function quoted(form: besu.Form<bigint>): Form {
  return {
    expected: `${form.expected}, in quotes`,
    parse: (value) => (typeof value === "string" ? form.parse(value) : undefined),
    respell: (value) => besu.wei.respell?.(value),
  };
}

/** @param pad Gives the digits that are meant, where there is no doubt of them. */
function hex(expected: string, pattern: RegExp, pad = (digits: string) => digits): Form {
  return {
    expected,
    parse: (value) => (typeof value === "string" && pattern.test(value) ? value : undefined),
    respell(value) {
      const digits = typeof value === "string" ? /^(?:0x)*([0-9a-f]*)$/i.exec(value.trim())?.[1] : undefined;
      return digits === undefined ? undefined : `0x${pad(digits)}`;
    },
  };
}

const toWord = (digits: string): string => digits.padStart(64, "0");
/** "0x0" means what it says. Any other short address may have lost a digit. */
const zeroToAddress = (digits: string): string => (/^0*$/.test(digits) ? "0".repeat(40) : digits);

export const uint = bare(64);
export const bigUint = bare(256);
export const quotedUint64 = quoted(lenient.uint64);
export const quotedUint256 = quoted(lenient.uint256);
export const hash = hex('"0x" and 64 hex digits', /^0x[0-9a-f]{64}$/i, toWord);
export const address = hex('"0x" and 40 hex digits', /^0x[0-9a-f]{40}$/i, zeroToAddress);
export const accountKey: Form = {
  ...hex("an address of 40 hex digits", /^(0x)?[0-9a-f]{40}$/i),
  explain: (value) => besu.address.explain?.(value),
};
export const storageWord = hex(
  "an even number of hex digits, up to 64",
  /^(0x)?([0-9a-fA-F]{2}){0,32}$/,
  toWord,
);

const digits = hex('"0x" and an even number of hex digits', /^(0x[0-9a-f]*)?$/i);
export const bytes: Form = {
  ...digits,
  parse: (value) => (typeof value === "string" && value.length % 2 === 0 ? digits.parse(value) : undefined),
};
