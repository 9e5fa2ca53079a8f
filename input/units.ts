import { InputError, quote } from "../base/errors";

const WEI_DECIMALS = new Map(Object.entries({ "": 0, wei: 0, gwei: 9, eth: 18, ether: 18 }));
const SECONDS = new Map(Object.entries({ "": 1n, s: 1n, m: 60n, min: 60n, h: 3600n }));
/** Not 64 digits: that is more likely a private key than an amount. */
const HEX_NUMBER = /^0x[0-9a-f]{1,63}$/i;
/** The year 5138 in seconds, and 1973 in milliseconds. */
const LATEST_TIME = 1e11;

/**
 * An amount in wei, exactly. With no unit it is wei.
 * @param subject What the amount is for, to begin a message with: "--base-fee".
 * @example parseWei("1.5 gwei", "--base-fee") // 1500000000n
 */
export function parseWei(text: string, subject: string): bigint {
  const wei = tryParseWei(text);
  if (wei !== undefined) return wei;
  throw refusal(subject, text, 'a whole number of wei. Write it like 100ether, "1.5 gwei" or 7wei');
}

export function tryParseWei(text: string): bigint | undefined {
  if (HEX_NUMBER.test(text.trim())) return BigInt(text);
  const [number, unit] = splitUnit(text);
  const decimals = WEI_DECIMALS.get(unit);
  return decimals === undefined ? undefined : scale(number, decimals);
}

/** A count, in decimal or as `0x` hex. `_` may group its digits. */
export function parseWholeNumber(text: string, subject: string): bigint {
  const value = tryParseWholeNumber(text);
  if (value !== undefined) return value;
  throw refusal(subject, text, "a whole number. Write it like 30000, 30_000 or 0x7530");
}

function tryParseWholeNumber(text: string): bigint | undefined {
  return HEX_NUMBER.test(text.trim()) ? BigInt(text) : scale(text.trim(), 0);
}

/** A length of time in seconds. With no unit it is seconds. */
export function parseSeconds(text: string, subject: string): bigint {
  const [number, unit] = splitUnit(text);
  const factor = SECONDS.get(unit);
  const count = scale(number, 0);
  if (factor !== undefined && count !== undefined) return count * factor;
  throw refusal(subject, text, "a whole number of seconds. Write it like 5, 5s or 2m");
}

/** A moment in seconds since 1970, from that number or from a date. */
export function parseTime(text: string, flag: string): number {
  // A date without a zone would mean another moment on each operator's machine.
  const [, day] = /^(\d{4}-\d\d-\d\d)(?:[T ][\d:]+(?:\.0+)?(?:Z|[+-]\d\d:?\d\d))?$/.exec(text) ?? [];
  // Date.parse takes 30 February for a day in March.
  const isDate = day !== undefined && new Date(day).getUTCDate() === Number(day.slice(-2));
  const time = isDate ? Date.parse(text) / 1000 : /^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : NaN;
  if (time <= LATEST_TIME) return time;
  const words = {
    problem: `${flag} cannot be ${quote(text, 40)}`,
    fix: "Give seconds since 1970 (not milliseconds), or a date with its zone, such as 2030-01-01T00:00Z",
  };
  throw new InputError("BAD_USAGE", words);
}

/** Block 0's time in seconds since 1970, from a date or from any spelling of a whole number. */
export function parseTimestamp(text: string, subject: string): bigint {
  if (/^\d{4}-/.test(text.trim())) return BigInt(parseTime(text.trim(), subject));
  const seconds = tryParseWholeNumber(text);
  if (seconds !== undefined) return seconds;
  throw refusal(subject, text, "a date or a whole number of seconds. Write it like 2026-01-01 or 1767225600");
}

/** An amount in the largest unit that suits it, without rounding. */
export function formatWei(wei: bigint): string {
  const [unit, decimals] = wei >= 10n ** 15n ? ["ether", 18] : wei >= 10n ** 6n ? ["gwei", 9] : ["wei", 0];
  const one = 10n ** BigInt(decimals);
  const fraction = (wei % one).toString().padStart(decimals, "0").replace(/0+$/, "");
  return `${(wei / one).toLocaleString("en-US")}${fraction && `.${fraction}`} ${unit}`;
}

function splitUnit(text: string): [number: string, unit: string] {
  const spelling = text.trim().toLowerCase();
  const unit = /(?<![a-z])[a-z]*$/.exec(spelling)?.[0] ?? "";
  return [spelling.slice(0, spelling.length - unit.length).trimEnd(), unit];
}

/** `number` times 10^`decimals`, if that is whole. A comma is not read: it groups digits or starts a fraction. */
function scale(number: string, decimals: number): bigint | undefined {
  const match = /^(?=\.?\d)(\d+(?:_\d+)*)?(?:\.(\d+))?(?:e\+?(\d{1,2}))?$/i.exec(number);
  if (match === null) return undefined;
  const [, whole = "", fraction = "", exponent = "0"] = match;
  const shift = decimals + Number(exponent);
  // In much of the world 30.000 is thirty thousand. 30.0 and 30.00, as programs write them, are thirty everywhere.
  if (shift === 0 && fraction.length > 2) return undefined;
  return exactInteger(whole.replaceAll("_", ""), fraction, shift);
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

function refusal(subject: string, text: string, expected: string): InputError {
  // Not shown if long, in case a key was pasted in the wrong place.
  const shown = text.length > 40 ? "this value" : quote(text);
  return new InputError("BAD_NUMBER", { place: subject, problem: `${shown} is not ${expected}` });
}
