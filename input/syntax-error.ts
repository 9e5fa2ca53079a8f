import type { Code } from "../base/codes/all";
import { InputError, quote } from "../base/errors";
import { mapWords, type Words } from "../base/words";

/** Lines and columns count from 1. */
export interface TextPosition {
  readonly line: number;
  readonly column: number;
}

/** A quoted word with a run of hex digits in it, other than an address. */
const QUOTED_HEX = /"(?!0x[0-9a-f]{40}")[^" ]*[0-9a-f]{8}[^" ]*"/gi;

/** JSON, YAML or TOML that cannot be parsed. */
export class TextSyntaxError extends InputError {
  constructor(
    code: Code,
    readonly file: string,
    readonly position: TextPosition,
    words: Words,
    place = `${file}, line ${position.line}, column ${position.column}`,
  ) {
    // A parser quotes the text at which it stopped, and that may be part of a secret key.
    super(code, { ...mapWords(words, (text) => text.replace(QUOTED_HEX, '"…"')), place });
  }
}

export function tooDeep(limit: number): Words {
  return { problem: `the nesting is over ${limit} levels deep`, fix: "Check that it is the right file" };
}

export function repeatedKey(key: string): Words {
  return { problem: `the key ${quote(key)} is repeated`, fix: "Keep one of the two" };
}
