import { InputError, quote } from "../base/errors";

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
