/** Numbers, amounts, lengths of time and yes or no, as people write them. Flags and files of every kind are read here. */
import { InputError, quote } from "../base/errors";

const WEI_DECIMALS = new Map(Object.entries({ wei: 0, gwei: 9, eth: 18, ether: 18 }));
const UNIT_MILLISECONDS = [
  [/^ms$/, 1n],
  [/^(?:s|secs?|seconds?)$/, 1000n],
  [/^(?:m|mins?|minutes?)$/, 60_000n],
  [/^(?:h|hours?)$/, 3_600_000n],
  [/^(?:d|days?)$/, 86_400_000n],
] as const;

const NUMBER = /^([+-]?)(?:(0x[\da-f]{1,999})|(?=\.?\d)(\d{0,999})(?:\.(\d{1,999}))?(?:e([+-]?\d{1,3}))?)$/;
/** As spreadsheets write them: 1 000, 1'000 and 1,000,000. One comma or point alone may as well start a fraction. */
const GROUPED =
  /^([+-]?\d{1,3}(?:(?:[ '’]\d{3})+|(?:,\d{3}){2,}|(?:\.\d{3}){2,})|[+-]?\d+(?=,))(?:[.,]00?)?$/;
/** In much of the world 30.000 is thirty thousand. 30.0 and 30.00, as programs write them, are thirty everywhere. */
const MAYBE_THOUSANDS = /(?<![\d.])[1-9]\d{0,2}[.,]\d{3}(?![\d.,e])/i;
/** More likely a private key than a count or an amount. */
const KEY_LENGTH_HEX = /0x[\da-f]{64}/i;
/** The year 5138 in seconds, and 1973 in milliseconds. */
const LATEST_TIME = 1e11;

const YES = /^(?:y(?:es)?|t(?:rue)?|1(?:[.,]0+)?|on|[x✓✔]|ja|oui|s[ií]m?|wahr|vrai|verdadero)$/i;
const NO = /^(?:no?|f(?:alse)?|0(?:[.,]0+)?|off|nein|non|não|falsch|faux|falso)$/i;

/** Whether a number is spelt like 1.000, which no reader here takes for a count. */
export function mayBeInThousands(text: string): boolean {
  return MAYBE_THOUSANDS.test(text);
}

export function tryParseYesNo(text: string): boolean | undefined {
  const word = text.trim();
  return YES.test(word) || (NO.test(word) ? false : undefined);
}

/** An integer, exactly, in any way in which Solidity or a spreadsheet spells one: `1_000`, `-0x10`, `1.5e18`, `1 000`. */
export function tryParseInteger(text: string): bigint | undefined {
  return scale(plain(text), 0);
}

/** Likewise, and in wei if it has a unit of ether. */
export function tryParseAmount(text: string): bigint | undefined {
  const spelling = plain(text);
  const unit = spelling.includes("0x") ? "" : (/(?:g?wei|eth|ether)$/.exec(spelling)?.[0] ?? "");
  return scale(spelling.slice(0, spelling.length - unit.length).trimEnd(), WEI_DECIMALS.get(unit) ?? 0);
}

export function tryParseWholeNumber(text: string): bigint | undefined {
  return unsigned(text, tryParseInteger(text));
}

export function tryParseWei(text: string): bigint | undefined {
  return unsigned(text, tryParseAmount(text));
}

/**
 * A length of time in seconds, which may have a fraction. A number with no unit is seconds.
 * @example tryParseDuration("1m30s") // 90
 */
export function tryParseDuration(text: string): number | undefined {
  const nanoseconds = nanosecondsIn(text);
  return nanoseconds === undefined ? undefined : Number(nanoseconds) / 1e9;
}

/** Likewise, where only whole seconds will do. */
export function tryParseSeconds(text: string): bigint | undefined {
  const nanoseconds = MAYBE_THOUSANDS.test(text) ? undefined : nanosecondsIn(text);
  return nanoseconds !== undefined && nanoseconds % 10n ** 9n === 0n ? nanoseconds / 10n ** 9n : undefined;
}

/** A moment in seconds since 1970, from that number or from a date. */
export function tryParseTime(text: string): number | undefined {
  const spelling = text.trim();
  // A date without a zone would mean another moment on each operator's machine.
  const [, day] = /^(\d{4}-\d\d-\d\d)(?:[T ][\d:]+(?:\.0+)?(?:Z|[+-]\d\d:?\d\d))?$/.exec(spelling) ?? [];
  // Date.parse takes 30 February for a day in March.
  const isDate = day !== undefined && new Date(day).getUTCDate() === Number(day.slice(-2));
  const time = isDate ? Date.parse(spelling) / 1000 : Number(tryParseWholeNumber(text));
  return time <= LATEST_TIME ? time : undefined;
}

/**
 * An amount in wei, exactly. With no unit it is wei.
 * @param subject What the amount is for, to begin a message with.
 * @example parseWei("1.5 gwei", "baseFee") // 1500000000n
 */
export function parseWei(text: string, subject: string): bigint {
  return tryParseWei(text) ?? refuse(subject, text, "a whole number of wei", '100ether, "1.5 gwei" or 7wei');
}

export function parseWholeNumber(text: string, subject: string): bigint {
  return tryParseWholeNumber(text) ?? refuse(subject, text, "a whole number", "30000, 30_000 or 0x7530");
}

export function parseDuration(text: string, subject: string): number {
  return tryParseDuration(text) ?? refuse(subject, text, "a length of time", "500ms, 10s or 1m30s");
}

export function parseSeconds(text: string, subject: string): bigint {
  return tryParseSeconds(text) ?? refuse(subject, text, "a whole number of seconds", "5, 5s or 2m");
}

export function parseTime(text: string, subject: string): number {
  const time = tryParseTime(text);
  if (time !== undefined) return time;
  throw new InputError("BAD_USAGE", {
    problem: `${subject} cannot be ${quote(text, 40)}`,
    fix: "Give seconds since 1970 (not milliseconds), or a date with its zone, such as 2030-01-01T00:00Z",
  });
}

/** Block 0's time in seconds since 1970. Its range is left to the caller. */
export function parseTimestamp(text: string, subject: string): bigint {
  if (/^\d{4}-/.test(text.trim())) return BigInt(parseTime(text, subject));
  return (
    tryParseWholeNumber(text) ??
    refuse(subject, text, "a date or a whole number of seconds", "2026-01-01 or 1767225600")
  );
}

/** An amount in the largest unit that suits it, without rounding. */
export function formatWei(wei: bigint): string {
  const [unit, decimals] = wei >= 10n ** 15n ? ["ether", 18] : wei >= 10n ** 6n ? ["gwei", 9] : ["wei", 0];
  const one = 10n ** BigInt(decimals);
  const fraction = (wei % one).toString().padStart(decimals, "0").replace(/0+$/, "");
  return `${(wei / one).toLocaleString("en-US")}${fraction && `.${fraction}`} ${unit}`;
}

/** In lower case, with ordinary digits and spaces, and without the `_` between digits. */
function plain(text: string): string {
  return text
    .replace(/[\p{Zs}\uff01-\uff5e]/gu, (wide) => wide.normalize("NFKC"))
    .trim()
    .toLowerCase()
    .replace(/(?<=[\da-f])_(?=[\da-f])/g, "");
}

function unsigned(text: string, value: bigint | undefined): bigint | undefined {
  return value === undefined || value < 0n || KEY_LENGTH_HEX.test(text) ? undefined : value;
}

function nanosecondsIn(text: string): bigint | undefined {
  const spelling = plain(text);
  if (spelling.length > 100 || spelling.includes("-")) return undefined;
  const bare = scale(spelling, 9);
  if (bare !== undefined) return unsigned(text, bare);
  let total: bigint | undefined;
  // Each part ends with its unit.
  for (const part of spelling.split(/(?<=[smhdnrcy]|te) *(?=[\d.])/)) {
    const [, number = "", unit = ""] = /^(.*[^a-z])([a-z]+)$/.exec(part) ?? [];
    const milliseconds = UNIT_MILLISECONDS.find(([names]) => names.test(unit))?.[1];
    const count = scale(number.trimEnd(), 6);
    if (milliseconds === undefined || count === undefined) return undefined;
    total = (total ?? 0n) + count * milliseconds;
  }
  return total;
}

/** `number` times 10^`decimals`, if that is whole. */
function scale(number: string, decimals: number): bigint | undefined {
  const ungrouped = GROUPED.exec(number)?.[1]?.replace(/[ '’,.]/g, "") ?? number;
  const [, sign, hex, whole = "", fraction = "", exponent] = NUMBER.exec(ungrouped) ?? [];
  if (sign === undefined || (decimals === 0 && exponent === undefined && fraction.length > 2))
    return undefined;
  const size = exactInteger(hex ?? whole, fraction, decimals + Number(exponent ?? 0));
  return sign === "-" && size !== undefined ? -size : size;
}

/**
 * The number with these digits around its point, times 10^`exponent`, if that is whole.
 * @example exactInteger("1", "5", 3) // 1500n
 */
export function exactInteger(whole: string, fraction: string, exponent: number): bigint | undefined {
  const shift = exponent - fraction.length;
  const scaled = BigInt(whole + fraction) * 10n ** BigInt(Math.max(shift, 0));
  const divisor = 10n ** BigInt(Math.max(-shift, 0));
  return scaled % divisor === 0n ? scaled / divisor : undefined;
}

function refuse(place: string, text: string, expected: string, examples: string): never {
  // Not shown if long, in case a key was pasted in the wrong place.
  const shown = text.length > 40 ? "this value" : quote(text);
  throw new InputError("BAD_NUMBER", {
    place,
    problem: `${shown} is not ${expected}`,
    fix: `Write it like ${examples}`,
  });
}
