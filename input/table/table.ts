import { InputError } from "../../base/errors";
import { INPUT_LIMITS } from "../../base/limits";
import type { Words } from "../../base/words";
import { type Cells, type Delimiter, splitCells } from "./cells";
import { commentDoubt, restoredRow, shapeOf } from "./comments";
import { type Line, splitLines } from "./lines";
import { isValue, resemblesValue } from "./values";

export interface Row extends Cells {
  /** Counted from 1, as an editor does. */
  readonly line: number;
}

/** A list of addresses or keys, without its blank lines and underlines. What the columns mean is left to the caller. */
export interface Table {
  /** The titles and the header: the rows above the first that holds an address or a key, whole or damaged. */
  readonly headings: readonly Row[];
  /** The comment lines among them, split like rows, because people put a header behind a `#`. */
  readonly comments: readonly Row[];
  /** That first row and all below it, whatever they hold. */
  readonly rows: readonly Row[];
  /** Comments that a spreadsheet may have saved as a row, such as `#1 Bank,0x…`, or as a part of one. */
  readonly doubts: readonly { readonly line: number; readonly words: Words }[];
}

/** Blank, an underline, the bracket of a JSON array or a Markdown fence. */
const DECORATION = /^(?:[\s,;|:"=+_*[\]-]*|```\w*)$/;
/** Excel's note of the delimiter. */
const DELIMITER_HINT = /^"?sep=.?"?[\s,;]*$/i;

/**
 * Splits a list as people save it: with any line ends, delimiter, quotes and comments.
 * @param source The name that messages give the text.
 */
export function parseTable(text: string, source: string): Table {
  assertNotGenesis(text, source);
  assertWithinLimits(text, source);
  const lines = splitLines(text);
  const filled = lines.filter(({ content }) => !DECORATION.test(content) && !DELIMITER_HINT.test(content));
  assertStartsSoon(filled, source);
  const usual = usualDelimiter(filled.map(({ content }) => splitCells(content)));
  const toRow = (line: number, content: string): Row => ({ line, ...splitCells(content, usual) });

  const byLine = new Map(filled.map(({ number, content }) => [number, toRow(number, content)]));
  const shape = shapeOf([...byLine.values()]);
  const doubts = lines.flatMap((line) => {
    const cut = byLine.get(line.number);
    const restored = cut && restoredRow(line, cut, shape);
    if (restored) byLine.set(line.number, { line: line.number, ...restored });
    const words = restored ? undefined : commentDoubt(line, cut, shape);
    return words ? { line: line.number, words } : [];
  });

  const all = [...byLine.values()];
  const first = all.find(({ cells }) => cells.some(resemblesValue))?.line ?? Infinity;
  return {
    headings: all.filter(({ line }) => line < first),
    comments: lines.flatMap(({ number, content, comment }) =>
      number < first && comment !== undefined && content.trim() === "" ? toRow(number, comment) : [],
    ),
    rows: all.filter(({ line }) => line >= first),
    doubts,
  };
}

function assertNotGenesis(text: string, source: string): void {
  if (!text.trimStart().startsWith("{") || !/"(?:alloc|extraData)"\s*:/.test(text)) return;
  const words = {
    problem: `${source} is a genesis, where a list belongs`,
    fix: "Give a file with one entry on each line",
  };
  throw new InputError("NO_ADDRESS", words);
}

function assertWithinLimits(text: string, source: string): void {
  const { listLines, listLineLength } = INPUT_LIMITS;
  const lines = text.split(/\r\n|[\r\n\v\f\u0085\u2028\u2029]/, listLines + 2);
  if (lines.length > listLines + 1) {
    const words = {
      problem: `${source} has over ${listLines.toLocaleString("en-US")} lines`,
      fix: "Check that it is the right file",
    };
    throw new InputError("FILE_TOO_LARGE", words);
  }
  if (lines.some((line) => line.length > listLineLength)) {
    const words = {
      problem: `${source} has a line of over ${listLineLength} characters`,
      fix: "Give a list with one entry on each line",
    };
    throw new InputError("LINE_TOO_LONG", words);
  }
}

/** A large table of something else is refused without splitting it all. */
function assertStartsSoon(filled: readonly Line[], source: string): void {
  const { listTitleLines } = INPUT_LIMITS;
  if (filled.length <= listTitleLines) return;
  const start = filled.slice(0, listTitleLines);
  if (start.some(({ content }) => splitCells(content).cells.some(resemblesValue))) return;
  const words = {
    problem: `${source} has no address or key in its first ${listTitleLines} lines`,
    fix: "Check that it is the right file",
  };
  throw new InputError("NO_ADDRESS", words);
}

/** The delimiter of most rows that have an address and something beside it. */
function usualDelimiter(rows: readonly Cells[]): Delimiter | undefined {
  const counts = new Map<Delimiter | undefined, number>();
  for (const { cells, delimiter } of rows) {
    if (cells.filter(Boolean).length < 2 || !cells.some(isValue)) continue;
    counts.set(delimiter, (counts.get(delimiter) ?? 0) + 1);
  }
  if (counts.size === 0) return rows.find(({ cells }) => cells.some(isValue))?.delimiter;
  return [...counts].sort(([, one], [, other]) => other - one)[0]?.[0];
}
