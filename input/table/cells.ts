import { parse } from "csv-parse/sync";

import { isValue } from "./values";

const DELIMITERS = [",", ";", "\t", "|"] as const;

export type Delimiter = (typeof DELIMITERS)[number];

export interface Cells {
  /** Trimmed and unquoted. Empty ones keep their place, except at the end. */
  readonly cells: readonly string[];
  /** Absent if spaces part the cells. A name may then fill several, so only their order means anything. */
  readonly delimiter: Delimiter | undefined;
}

/** A gap with room for an address stands for an empty cell. */
const WIDE_GAP = / {40,}/g;

/**
 * Splits a line at whichever delimiter sets its addresses and keys apart, so that a comma in a name does no harm.
 * @param usual The file's delimiter, if it has one, which settles what the line leaves open.
 */
export function splitCells(line: string, usual?: Delimiter): Cells {
  const content = unwrap(line);
  const present = DELIMITERS.filter((delimiter) => delimiter !== usual && content.includes(delimiter));
  const splits = [...(usual ? [usual] : []), ...present].map((delimiter) => splitAt(content, delimiter));
  const most = Math.max(0, ...splits.map(countValues));
  const best = splits.find((split) => countValues(split) === most && (most > 0 || split.cells.length > 1));

  const words = splitAtSpaces(content);
  // Prose in a cell, such as "replaces 0x…", must not add a column.
  const isBetter = countValues(words) > most && (most === 0 || valuesAreAdjacent(words));
  return isBetter ? words : (best ?? splits[0] ?? words);
}

/** A spreadsheet that opened the file with the wrong delimiter saves each line as one quoted cell. */
function unwrap(line: string): string {
  const inner = /^ *"((?:[^"]|"")*)"[ ,;\t]*$/.exec(line)?.[1];
  return inner === undefined ? line : inner.replaceAll('""', '"');
}

function splitAt(line: string, delimiter: Delimiter): Cells {
  const content = delimiter === "|" ? line.replace(/^ *\|/, "") : line;
  return { cells: tidy(parseQuoted(content, delimiter) ?? content.split(delimiter)), delimiter };
}

function parseQuoted(line: string, delimiter: Delimiter): string[] | undefined {
  // The library is slow to start, and slower to fail.
  if (line.indexOf('"') === line.lastIndexOf('"')) return undefined;
  try {
    return parse(line, { delimiter, relax_quotes: true, trim: true })[0];
  } catch {
    // Quotes that do not pair up are ordinary characters.
    return undefined;
  }
}

function splitAtSpaces(line: string): Cells {
  const marked = line.replace(WIDE_GAP, (_gap, at: number) => (at === 0 ? "," : ",,"));
  return { cells: tidy(marked.trim().split(/\s*[,;]\s*|\t| +/)), delimiter: undefined };
}

function tidy(raw: readonly string[]): string[] {
  const cells = raw.map((cell) => unquote(cell.trim()));
  while (cells.at(-1) === "") cells.pop();
  return cells;
}

/** Also takes off the ="…" and the leading apostrophe with which people stop a spreadsheet from reading a number. */
function unquote(cell: string): string {
  const bare = cell.replace(/^=?["'‘`]+|(?<!["'’`])["'’`]+$/g, "").trim();
  return bare.includes('"') ? cell : bare;
}

function countValues({ cells }: Cells): number {
  return cells.filter(isValue).length;
}

function valuesAreAdjacent(split: Cells): boolean {
  return split.cells.findLastIndex(isValue) - split.cells.findIndex(isValue) + 1 === countValues(split);
}
