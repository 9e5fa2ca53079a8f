import type { Code } from "./codes/all";
import { mapWords, type PlacedWords, sentenceOf, wordsOf } from "./words";

/**
 * Anything that quorate refuses or reports as failed. `code` is stable across releases; the message is for
 * people, and is made from `place`, `problem` and `fix`. The command exits with 1: the answer is no.
 */
export class QuorateError extends Error {
  override readonly name: string = "QuorateError";
  readonly code: Code;
  /** Where: a file, with its line if that is known, a path in a document, or an option. */
  readonly place: string | undefined;
  /** What is wrong, and why. */
  readonly problem: string;
  /** The way out, if there is one. */
  readonly fix: string | undefined;

  constructor(code: Code, words: PlacedWords, options?: ErrorOptions);
  /** @deprecated Give the words as fields. This form is for programs that have codes of their own. */
  constructor(code: string, message: string, options?: ErrorOptions);
  constructor(code: string, words: PlacedWords | string, options?: ErrorOptions) {
    super(typeof words === "string" ? words : sentenceOf(words), options);
    const fields = typeof words === "string" ? { problem: words } : words;
    this.code = code as Code;
    this.place = fields.place;
    ({ problem: this.problem, fix: this.fix } = wordsOf(fields));
  }
}

/** A file, flag or argument that cannot be used as given. The command exits with 2. */
export class InputError extends QuorateError {
  override readonly name: string = "InputError";

  constructor(code: Code, words: PlacedWords, options?: ErrorOptions);
  /** @deprecated Give the words as fields. This form is for programs that have codes of their own. */
  constructor(code: string, message: string, options?: ErrorOptions);
  constructor(code: string, words: PlacedWords | string, options?: ErrorOptions) {
    // These quote the input, so no field may reach a terminal as it is.
    const fields: PlacedWords = typeof words === "string" ? { problem: words } : words;
    const place = fields.place && readable(fields.place);
    super(code as Code, { ...mapWords(fields, readable), place }, options);
    this.message = readable(typeof words === "string" ? words : sentenceOf(words));
  }
}

/** Longer than a public key, an enode or a real path. */
const ENDLESS_WORD = /(?<!\S)(\S{400})\S+/gu;
const MAX_LINE_LENGTH = 1000;

/** A message in which text from the input neither buries the rest nor drives the terminal. */
export function readable(message: string): string {
  return message.replace(/[^\n]+/g, (whole) => {
    // A compiler's excerpt of the source may be indented with tabs.
    const line = whole.replace(/[^\t]+/g, printable).replace(ENDLESS_WORD, "$1…");
    // The place comes first and the way out last.
    return line.length > MAX_LINE_LENGTH ? `${line.slice(0, 600)} … ${line.slice(-300)}` : line;
  });
}

/** Whether `error` is one of ours, with one of these codes. */
export function hasCode<Wanted extends Code>(
  error: unknown,
  ...codes: readonly Wanted[]
): error is QuorateError & { readonly code: Wanted } {
  return error instanceof QuorateError && codes.some((code) => code === error.code);
}

/**
 * Whether `error` says something about the input or the chain. Anything else is a failure of quorate's own, such as a
 * bug or a lack of memory. That must never become a finding or a verdict, and the command exits with 2.
 */
export function isRefusal(error: unknown): error is QuorateError {
  return error instanceof QuorateError && !["INTERNAL", "PRECOMPILE_FAILED"].includes(error.code);
}

/** Whether this process has run out of memory or file handles, which is no fault of the file or node in hand. */
export function isOutOfResources(error: unknown): boolean {
  if (error instanceof RangeError && /allocation failed|out of memory/i.test(error.message)) return true;
  const { code } = Object(error) as { code?: unknown };
  return ["EMFILE", "ENFILE", "ENOBUFS", "ENOMEM", "ERR_MEMORY_ALLOCATION_FAILED"].some(
    (one) => one === code,
  );
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Users' text as it appears in a message: in quotes, cut short, and unable to drive the terminal. */
export function quote(text: string, maxLength = 80): string {
  let length = Math.min(text.length, maxLength);
  // A character that is spelt out takes several places.
  while (printable(text.slice(0, length)).length > 2 * maxLength) length--;
  return `"${printable(text.slice(0, length))}${length < text.length ? "…" : ""}"`;
}

/** Spells out control and invisible characters. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Cf}]/gu,
    (character) => `\\u{${(character.codePointAt(0) ?? 0).toString(16)}}`,
  );
}
