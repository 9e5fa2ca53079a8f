/** `$NAME` and `${NAME:-default}`, which Compose and the shell spell alike. */
import { UNKNOWN } from "./text";

export interface Expansion {
  readonly value: string;
  /** Where the text goes on. */
  readonly end: number;
  /** The variable, if it has no value and no default. */
  readonly unset?: string;
  /** Set for a form that only a shell has, such as `${NAME%.*}`. */
  readonly isShellOnly?: true;
}

/** The index after the bracket that closes the one at `start`, or the length of the text. */
export function closingOf(text: string, start: number): number {
  const open = text.charAt(start);
  const close = open === "{" ? "}" : ")";
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    if (text[at] === open) depth++;
    else if (text[at] === close && --depth === 0) return at + 1;
  }
  return text.length;
}

const MAX_BRACED_LENGTH = 2000;

/**
 * The variable whose `$` is at `start`, if one is there.
 * @param expand For a default, which may have variables of its own.
 */
export function expandVariable(
  text: string,
  start: number,
  valueOf: (name: string) => string | undefined,
  expand: (inner: string) => string,
): Expansion | undefined {
  const rest = text.slice(start + 1, start + MAX_BRACED_LENGTH);
  const isBraced = rest.startsWith("{");
  const written = isBraced ? rest.slice(0, closingOf(rest, 0)) : /^[A-Za-z_]\w*/.exec(rest)?.[0];
  if (written === undefined) return undefined;
  const end = start + 1 + written.length;
  const [, name, colon, operator, other = ""] =
    /^\{([A-Za-z_]\w*)(?:(:?)([-+?])(.*))?\}$/s.exec(isBraced ? written : `{${written}}`) ?? [];
  if (name === undefined) return { value: UNKNOWN, end, isShellOnly: true };

  const value = valueOf(name);
  const isSet = value !== undefined && !(colon === ":" && value === "");
  if (operator === "+") return { value: isSet ? expand(other) : "", end };
  // A variable that is built from itself over and over must not fill the memory.
  if (isSet) return { value: value.length > 2 ** 20 ? UNKNOWN : value, end };
  return operator === "-" ? { value: expand(other), end } : { value: UNKNOWN, end, unset: name };
}
