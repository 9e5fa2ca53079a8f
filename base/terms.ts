/**
 * How messages name a setting. A program passed the option `block`, and a person typed `--block`. A process has one
 * such caller, so the terms are set once, by the front, as a locale is.
 */

export type OptionValue = string | number | boolean;

/** Spells the library's option `name`, with a value if the message proposes one. */
export type Terms = (name: string, value?: OptionValue) => string;

const LIBRARY_TERMS: Terms = (name, value) =>
  value === undefined ? `\`${name}\`` : `\`${name}: ${JSON.stringify(value)}\``;

let terms = LIBRARY_TERMS;

/**
 * The library's option `name`, as the caller knows it.
 * @example option("replace", true) // "`replace: true`" for a program, and "--replace" for the command
 */
export function option(name: string, value?: OptionValue): string {
  return terms(name, value);
}

/** For a front, around all its work. */
export async function withTerms<Result>(chosen: Terms, work: () => Promise<Result>): Promise<Result> {
  const before = terms;
  terms = chosen;
  try {
    return await work();
  } finally {
    terms = before;
  }
}
