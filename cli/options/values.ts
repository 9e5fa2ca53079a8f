/** Flags' values of the kinds that many commands take. */
import { InputError, quote } from "../../base/errors";
import { parseWholeNumber } from "../../input/units";

/**
 * The values of a repeated `--flag NAME=VALUE`, by name. No message has a value, which may be a misplaced key.
 * @param usage The flag as it should be written: "--bind NAME=VALUE".
 */
export function assignmentsOf(words: readonly string[], usage: string): Record<string, string> {
  const values = new Map<string, string>();
  for (const word of words) {
    const [, name, value] = /^\s*([\w.-]+)\s*=(.*)$/s.exec(word) ?? [];
    if (name === undefined || value === undefined)
      throw new InputError("BAD_USAGE", { problem: 'A name and "=" are missing', fix: `Write ${usage}` });
    if (values.has(name))
      throw new InputError("BAD_USAGE", {
        place: usage,
        problem: `${quote(name, 40)} is given twice`,
        fix: "Keep one",
      });
    values.set(name, value.trim());
  }
  return Object.fromEntries(values);
}

/** The values of `--link`, as each library's address by its name. */
export function linksFrom(flags: readonly string[]): Record<string, string> {
  const links = new Map<string, string>();
  for (const flag of flags) {
    const [, name, address] = /^(.+)[=:]([^=:]*)$/.exec(flag) ?? [];
    if (name === undefined || address === undefined || links.has(name))
      throw new InputError("BAD_USAGE", {
        problem: "Give --link once for each library, like --link Math=0x…",
      });
    links.set(name, address);
  }
  return Object.fromEntries(links);
}

/** A block that a flag names. "latest" is as good as none. */
export function parseBlockFlag(text: string | undefined, flag: string): number | undefined {
  if (text === undefined || text === "latest") return undefined;
  const number = text === "earliest" ? 0 : Number(parseWholeNumber(text, flag));
  if (Number.isSafeInteger(number)) return number;
  throw new InputError("BAD_NUMBER", {
    problem: `${flag} is too large for a block number`,
    fix: "Give the number, not the hash",
  });
}

/** A URL where a file belongs would be echoed by "Cannot read", password and all. */
export function assertNotUrl(file: string | undefined): void {
  if (file === undefined || !/^\s*[a-z]{2,5}:\/\//i.test(file)) return;
  throw new InputError("BAD_USAGE", {
    problem: "A URL stands where a file is expected",
    fix: "Give a node's URL with --rpc",
  });
}

/** The value of flags that mean the same. */
export function eitherOf(flags: Readonly<Record<string, string | undefined>>): string | undefined {
  const given = Object.entries(flags).filter(([, value]) => value !== undefined);
  if (new Set(given.map(([, value]) => value)).size <= 1) return given[0]?.[1];
  throw new InputError("CONFLICTING_OPTIONS", {
    problem: `${given.map(([flag]) => flag).join(" and ")} mean the same`,
    fix: "Give one",
  });
}

export function ifGiven<Given, Value>(
  given: Given | undefined,
  read: (given: Given) => Value,
): Value | undefined {
  return given === undefined ? undefined : read(given);
}
