/** Readers of the single values of a network file. Each reports a fault to its cursor, and then gives nothing. */
import type { Address } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import type { Cursor, WayOut } from "../../input/document/cursor";
import {
  ADDRESS,
  AMOUNT,
  anyOf,
  arrayOf,
  defined,
  described,
  duration,
  type HasSchema,
  type Schema,
  sectionOf,
  TEXT,
  TIME,
  wholeNumber,
  withSchema,
  YES_NO,
} from "../../input/document/schema";
import { isJsonObject } from "../../input/json";
import { addressField } from "../../input/list/fields";
import { inRange, oneOf } from "../../input/option-checks";
import { parseSeconds, parseTimestamp, parseWei, parseWholeNumber } from "../../input/units";
import { isName, NAME, NAME_RULE } from "../names";

/** @param key What messages call the value. */
export type Read<Value> = (cursor: Cursor, key: string) => Value | undefined;
export type Reader<Value> = Read<Value> & HasSchema;
/** One that always gives an object, if only an empty one. */
export type MappingReader<Values> = ((cursor: Cursor) => Values) & HasSchema;
/** A reader for each key, so that the compiler notices one that has none. */
export type Readers<Values, Extra = HasSchema> = {
  readonly [Key in keyof Values]-?: Read<Values[Key]> & Extra;
};

export const POLICY_OWNER = "policy-owner";
const ACCOUNT = addressField("account", /account/);

export function reader<Value>(schema: Schema, read: Read<Value>): Reader<Value> {
  return withSchema(schema, read);
}

/** The same reader, with what an editor shows for its key. */
export function about<Value>(
  description: string,
  read: Reader<Value>,
  fallback?: string | number,
): Reader<Value> {
  return reader({ ...described(description, read.schema), default: fallback }, read);
}

/**
 * An object with the keys that were given. One that is present but empty is refused: it may have lost its lines.
 * @param required What is wrong with these is reported, so nothing that lacks one is ever used.
 */
export function readFields<Values>(
  cursor: Cursor,
  readers: Readers<Values, unknown>,
  required: readonly (keyof Values)[] = [],
  wayOut?: WayOut,
): Values {
  const keys = Object.keys(readers) as (keyof Values & string)[];
  const members = cursor.keys(keys, wayOut);
  const values = keys
    .filter((key) => members[key].isPresent || required.includes(key))
    .map((key) => [key, readers[key](members[key], key)])
    .filter(([, value]) => value !== undefined);
  return Object.fromEntries(values) as Values;
}

/** {@link readFields} as a reader. */
export function fields<Values>(
  readers: Readers<Values>,
  required: readonly (keyof Values & string)[] = [],
  wayOut?: WayOut,
): MappingReader<Values> {
  const { schema } = sectionOf<string>(readers, required);
  return withSchema(schema, (cursor: Cursor) => readFields(cursor, readers, required, wayOut));
}

/** Reads a mapping with one reader, and anything else with the other. */
export function mappingOr<Mapping, Other>(
  mapping: Reader<Mapping>,
  other: Reader<Other>,
): Reader<Mapping | Other> {
  return reader<Mapping | Other>(anyOf(other.schema, mapping.schema), (cursor, key) =>
    (isJsonObject(cursor.value) ? mapping : other)(cursor, key),
  );
}

export function listOf<Value>(wanted: string, read: Reader<Value>): Reader<Value[]> {
  return reader(arrayOf(read.schema), (cursor, key) =>
    cursor.items(wanted).flatMap((item) => read(item, key) ?? []),
  );
}

export function textThat(
  fits: (text: string) => boolean,
  wanted: string,
  schema: Schema = TEXT,
): Reader<string> {
  return reader(schema, (cursor) => cursor.fitting(wanted, (text) => (fits(text) ? text : undefined)));
}

export function checkedName(text: string, cursor: Cursor): string {
  if (isName(text)) return text;
  const shown = text.length > 42 ? "This" : quote(text);
  cursor.refuse("BAD_NAME", { problem: `${shown} cannot be a name`, fix: `Use ${NAME_RULE}` });
  return text;
}

export const name = reader(
  defined("name", { type: ["string", "integer"], minimum: 0, pattern: NAME.source }),
  (cursor) => {
    const text = cursor.text("a name");
    return text === undefined ? undefined : checkedName(text, cursor);
  },
);

export function choice<const Choice extends string>(choices: readonly Choice[]): Reader<Choice> {
  return reader({ enum: choices }, (cursor, key) =>
    cursor.parsed(`one of ${choices.join(", ")}`, (text) => oneOf(key, text, choices)),
  );
}

function inBounds(wanted: string, least: number, most: number, parse: typeof parseWholeNumber): Read<number> {
  return (cursor, key) =>
    cursor.parsed(wanted, (text) => Number(inRange(key, parse(text, key), BigInt(least), BigInt(most))));
}

export function whole(least: number, most = Number.MAX_SAFE_INTEGER): Reader<number> {
  return reader(wholeNumber(least, most), inBounds("a whole number", least, most, parseWholeNumber));
}

export function seconds(most: number): Reader<number> {
  return reader(duration(1, most), inBounds("seconds, or a time such as 2m", 1, most, parseSeconds));
}

export const timestamp = reader(
  TIME,
  inBounds("a date such as 2026-01-01, or seconds since 1970", 0, TIME.maximum, parseTimestamp),
);

export const amount = reader(AMOUNT, (cursor, key) =>
  cursor.parsed('an amount such as "100 ether"', (text) => parseWei(text, key)),
);

export const flag = reader(YES_NO, (cursor) => cursor.flag());

export const address = reader(ADDRESS, (cursor) => cursor.parsed("an address", ACCOUNT.read));

export const addressOrPolicyOwner = reader<string>(
  defined("owner", anyOf({ const: POLICY_OWNER }, ADDRESS)),
  (cursor, key) => (cursor.value === POLICY_OWNER ? POLICY_OWNER : address(cursor, key)),
);

/** For an address that is a key in the file. */
export function addressKey(text: string, cursor: Cursor): Address | undefined {
  return cursor.holding(text).parsed("an address", ACCOUNT.read);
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
