import { SPREADSHEET_ERROR } from "../../base/spreadsheet";
import { INVISIBLE } from "../pasted-text";
import { resemblesValue } from "./values";

export interface Line {
  /** Counted from 1, as an editor does. */
  readonly number: number;
  readonly content: string;
  /** What follows `#` or `//`. */
  readonly comment: string | undefined;
  /** The line up to each later mark, and then whole, in case the first mark starts no comment. */
  readonly longer: readonly string[];
}

const QUOTED_OR_COMMENT = /(?<=^|[ \t,;|])(?:"(?:[^"]|"")*"|#|\/\/)/g;
/** More than any row's names have. */
const MAX_MARKS = 8;
const ENDS_INSIDE_QUOTES = /(?:^|[,;\t]) *"(?:[^"]|"")*$/;
const CLOSES_QUOTES = /^(?:[^"]|"")*" *(?:[,;\t]|$)/;

/** The lines of a list in plain punctuation, with comments set apart. A quoted cell may run over several. */
export function splitLines(text: string): Line[] {
  const physical = text.split(/\r*\n|[\r\v\f\u0085\u2028\u2029]/).map(plainPunctuation);
  const lines: Line[] = [];
  for (let index = 0; index < physical.length; index++) {
    const number = index + 1;
    let line = cutComment(physical[index] ?? "");
    while (endsInsideQuotes(line.content)) {
      const last = closingLine(physical, index + 1);
      if (last === undefined) break;
      line = cutComment([line.content, ...physical.slice(index + 1, last + 1)].join(" "));
      index = last;
    }
    lines.push({ number, ...line });
  }
  return lines;
}

/** Undoes what word processors, web pages and East Asian keyboards do to text. */
function plainPunctuation(line: string): string {
  return line
    .replace(INVISIBLE, "")
    .replaceAll("\x1a", "")
    .replace(/\p{Zs}/gu, " ")
    .replace(/[“”„]/g, '"')
    .replace(/[，；＃]/g, (wide) => wide.normalize("NFKC"));
}

function endsInsideQuotes(content: string): boolean {
  return content.split('"').length % 2 === 0 && ENDS_INSIDE_QUOTES.test(content);
}

function closingLine(lines: readonly string[], from: number): number | undefined {
  for (let index = from; index < lines.length; index++) {
    const line = lines[index] ?? "";
    if (line.replaceAll('""', "").includes('"')) return CLOSES_QUOTES.test(line) ? index : undefined;
    // A stray quote must not swallow the rows below it.
    if (resemblesValue(line)) return undefined;
  }
  return undefined;
}

function cutComment(line: string): Omit<Line, "number"> {
  const cuts: { content: string; comment: string }[] = [];
  for (const { 0: mark, index } of line.matchAll(QUOTED_OR_COMMENT)) {
    const [before, after] = [line.slice(0, index), line.slice(index + mark.length)];
    if (mark.startsWith('"') || SPREADSHEET_ERROR.test(mark + after) || !startsComment(before, after))
      continue;
    if (cuts.push({ content: before, comment: after }) === MAX_MARKS || before.trim() === "") break;
  }
  const [first, ...later] = cuts;
  if (first === undefined) return { content: line, comment: undefined, longer: [] };
  return { ...first, longer: [...later.map(({ content }) => content), line] };
}

/** `#` also means "number", in a heading or a name. Cutting there would drop the cells to its right unseen. */
function startsComment(before: string, after: string): boolean {
  const isHeading = /^ *[,;|]/.test(after) || (after.startsWith("\t") && !resemblesValue(after));
  if (isHeading) return false;
  if (before.trim() === "") return true;
  if (!resemblesValue(after)) return !/^\d/.test(after);
  return (
    resemblesValue(before) && !/^ *\d+\b/.test(after) && (after.startsWith(" ") || !/[,;\t|]/.test(after))
  );
}
