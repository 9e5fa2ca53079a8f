import { printable } from "../../base/errors";

/** One word of a command that is shown for pasting. */
export function forShell(word: string): string {
  return /^[\w./:@=+-]+$/.test(word) ? word : `'${printable(word).replaceAll("'", "'\\''")}'`;
}
