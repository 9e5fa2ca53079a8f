/** Readers of the single values of a network file. Each reports a fault to its entry, and then gives nothing. */
import type { Address } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import type { Entry } from "../../input/document/entry";
import { addressField } from "../../input/list/fields";
import { inRange, oneOf } from "../../input/option-checks";
import { parseSeconds, parseTimestamp, parseWei, parseWholeNumber } from "../../input/units";
import { isName, NAME_RULE } from "../names";
import type { WayOut } from "./guesses";

export type Reader<Value> = (entry: Entry, key: string) => Value | undefined;
/** A reader for each key, so that the compiler notices one that has none. */
export type Readers<Values> = { readonly [Key in keyof Values]-?: Reader<Values[Key]> };

export const POLICY_OWNER = "policy-owner";
const ADDRESS = addressField("account", /account/);

/**
 * An object with the keys that were given. One that is present but empty is refused: it may have lost its lines.
 * @param required What is wrong with these is reported, so nothing that lacks one is ever used.
 */
export function readFields<Values>(
  entry: Entry,
  readers: Readers<Values>,
  required: readonly (keyof Values)[] = [],
  wayOut?: WayOut,
): Values {
  const keys = Object.keys(readers) as (keyof Values & string)[];
  const entries = entry.keys(keys, wayOut);
  const values = keys
    .filter((key) => entries[key].value !== undefined || required.includes(key))
    .map((key) => [key, readers[key](entries[key], key)])
    .filter(([, value]) => value !== undefined);
  return Object.fromEntries(values) as Values;
}

export function listOf<Value>(wanted: string, read: Reader<Value>): Reader<Value[]> {
  return (entry, key) => entry.items(wanted).flatMap((item) => read(item, key) ?? []);
}

export function textThat(fits: (text: string) => boolean, wanted: string): Reader<string> {
  return (entry) => {
    const text = entry.text(wanted);
    if (text === undefined || fits(text)) return text;
    entry.expected(wanted);
    return undefined;
  };
}

export function checkedName(text: string, entry: Entry): string {
  if (isName(text)) return text;
  const shown = text.length > 42 ? "This" : quote(text);
  entry.refuse("BAD_NAME", { problem: `${shown} cannot be a name`, fix: `Use ${NAME_RULE}` });
  return text;
}

export const name: Reader<string> = (entry) => {
  const text = entry.text("a name");
  return text === undefined ? undefined : checkedName(text, entry);
};

export function choice<const Choice extends string>(choices: readonly Choice[]): Reader<Choice> {
  return (entry, key) => entry.parsed(`one of ${choices.join(", ")}`, (text) => oneOf(key, text, choices));
}

export function whole(
  least: number,
  most = Number.MAX_SAFE_INTEGER,
  parse = parseWholeNumber,
): Reader<number> {
  return (entry, key) =>
    entry.parsed("a whole number", (text) =>
      Number(inRange(key, parse(text, key), BigInt(least), BigInt(most))),
    );
}

export const seconds = (most: number): Reader<number> => whole(1, most, parseSeconds);

export const timestamp: Reader<number> = (entry, key) =>
  entry.parsed("a date such as 2026-01-01, or seconds since 1970", (text) =>
    Number(inRange(key, parseTimestamp(text, key), 0n, 10n ** 11n)),
  );

export const amount: Reader<bigint> = (entry, key) =>
  entry.parsed('an amount such as "100 ether"', (text) => parseWei(text, key));

export const flag: Reader<boolean> = (entry) => {
  const text = typeof entry.value === "boolean" ? String(entry.value) : entry.text("true or false");
  if (/^(?:true|yes|on)$/i.test(text ?? "")) return true;
  if (/^(?:false|no|off)$/i.test(text ?? "")) return false;
  entry.expected("true or false");
  return undefined;
};

export const address: Reader<Address> = (entry) => entry.parsed("an address", ADDRESS.read);

export const addressOrPolicyOwner: Reader<string> = (entry, key) =>
  entry.value === POLICY_OWNER ? POLICY_OWNER : address(entry, key);

/** For an address that is a key in the file. */
export function addressKey(text: string, entry: Entry): Address | undefined {
  return entry.holding(text).parsed("an address", ADDRESS.read);
}

/** A path is shown when it cannot be opened, so a key that was pasted in its place is refused here. */
export function assertNotAKey(text: string): string {
  if (!/^(?:0x)?[0-9a-f]{64}$/i.test(text)) return text;
  const words = {
    problem: "A value of 64 hex digits may be a private key",
    fix: "Give the path of a file, and replace the key if others have seen this one",
  };
  throw new InputError("POSSIBLE_PRIVATE_KEY", words);
}
