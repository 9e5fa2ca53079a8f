/**
 * How messages name a setting. A program passed the option `block`, and a person typed `--block`. A process has one
 * such caller, so the terms are set once, by the front, as a locale is.
 */

import { AsyncLocalStorage } from "node:async_hooks";

export type OptionValue = string | number | boolean;

/** Spells the library's option `name`, with a value if the message proposes one. */
export type Terms = (name: string, value?: OptionValue) => string;

const LIBRARY_TERMS: Terms = (name, value) =>
  value === undefined ? `\`${name}\`` : `\`${name}: ${JSON.stringify(value)}\``;

let terms = LIBRARY_TERMS;
const fileTerms = new AsyncLocalStorage<Terms>();
let filesInUse = 0;

/**
 * The library's option `name`, as the caller knows it.
 * @example option("replace", true) // "`replace: true`" for a program, and "--replace" for the command
 */
export function option(name: string, value?: OptionValue): string {
  return (fileTerms.getStore() ?? terms)(name, value);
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

/** For work whose options come from a file, so that its messages name the file's keys. Other work may run beside it. */
export async function withFileTerms<Result>(
  chosen: Terms,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  filesInUse++;
  try {
    return await fileTerms.run(chosen, work);
  } finally {
    // While it is enabled, every promise of the process is slower.
    if (--filesInUse === 0) fileTerms.disable();
  }
}
