/** Values that remember where they were written. */

export interface Place {
  /** Absolute. */
  readonly file: string;
  readonly line?: number | undefined;
}

export interface Text {
  readonly text: string;
  readonly place: Place;
}

/** Stands in a text for a part that only running something would tell, such as `$(hostname -i)`. No text file has it. */
export const UNKNOWN = "\0";

export function isKnown(text: string | undefined): text is string {
  return text !== undefined && !text.includes(UNKNOWN);
}

export function known(text: string | undefined): string | undefined {
  return isKnown(text) ? text : undefined;
}

export function linesOf(text: string): string[] {
  return text.split(/\r\n?|\n/);
}

/** The first line from `start` on that has `needle` outside a comment, or else `start`. Lines count from 1. */
export function lineWith(lines: readonly string[], needle: string, start = 1): number {
  for (let index = start - 1; needle !== "" && index < lines.length; index++) {
    const line = lines[index] ?? "";
    if (line.includes(needle) && !/^\s*#/.test(line)) return index + 1;
  }
  return start;
}

/** What a template leaves for its user to fill in: `<HOST>`, `{{ ip }}`, `YOUR_IP`. */
export function placeholderIn(text: string): string | undefined {
  const pattern =
    /<[^<>]{1,80}>|\{\{[^{}]{0,80}\}\}|%[a-z_]{2,40}%|\b(?:your[_-](?:\w+[_-])?(?:ip|host|server|domain|address|key)\w*|(?:change|replace)[_-]?me|x+\.x+\.x+\.x+)\b/i;
  return pattern.exec(text)?.[0];
}

/** Likewise in a host, where capitals give it away too: `NODE1_IP`. */
export function placeholderHost(host: string): string | undefined {
  return (
    placeholderIn(host) ??
    /^(?:todo|tbd|fixme|placeholder|x{3,}|_+\w+_)$/i.exec(host)?.[0] ??
    /^(?:[A-Z\d]+[_-])*(?:IP|HOST|HOSTNAME|ADDRESS)(?:[_-]?\d+|[_-][A-Z\d_-]+)?$/.exec(host)?.[0]
  );
}

/** A word with which a shell would end the command or redirect it. */
export function isShellOperator(word: string): boolean {
  return /^(&&?|\|\|?|;|[12&]?>.*)$/s.test(word);
}

/** `$(…)`, backticks or a variable. */
export function shellSyntaxIn(text: string): string | undefined {
  return /\$\([^)]{0,80}\)?|`[^`]{1,80}`|\$\{[^}]{0,80}\}|\$[A-Za-z_]\w*/.exec(text)?.[0];
}
