/**
 * Anything that quorate refuses or reports as failed. `code` is stable across releases; the message is for
 * people, and names the place, the cause and the way out. The command exits with 1: the answer is no.
 */
export class QuorateError extends Error {
  override readonly name: string = "QuorateError";
  readonly code: string;

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** A file, flag or argument that cannot be used as given. The command exits with 2. */
export class InputError extends QuorateError {
  override readonly name: string = "InputError";

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(code, readable(message), options);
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
export function hasCode<Code extends string>(
  error: unknown,
  ...codes: readonly Code[]
): error is QuorateError & { readonly code: Code } {
  return error instanceof QuorateError && codes.some((code) => code === error.code);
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
