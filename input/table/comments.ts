/** A spreadsheet saves the name `Ops # EU` without quotes, so what looks like a comment may be the rest of a row. */
import type { Words } from "../../base/words";
import { tryParseYesNo } from "../units";
import { type Cells, splitCells } from "./cells";
import type { Line } from "./lines";
import { isValue, resemblesValue } from "./values";

/** What the rows of a file have in common, once their comments are cut off. */
export interface RowShape {
  /** Where any row has an address or a key. */
  readonly valueColumns: ReadonlySet<number>;
  readonly mostValues: number;
  readonly width: number;
}

export function shapeOf(rows: readonly Cells[]): RowShape {
  const shape = { valueColumns: new Set<number>(), mostValues: 0, width: 0 };
  for (const { cells } of rows) {
    cells.forEach((cell, at) => isValue(cell) && shape.valueColumns.add(at));
    shape.mostValues = Math.max(shape.mostValues, cells.filter(isValue).length);
    shape.width = Math.max(shape.width, cells.length);
  }
  return shape;
}

/**
 * The row with more of its line, if the mark stands inside a name and what follows lines up with the other rows.
 * @param cut The row as far as its first mark.
 */
export function restoredRow({ content, longer }: Line, cut: Cells, shape: RowShape): Cells | undefined {
  const { delimiter } = cut;
  if (delimiter === undefined || content.trimEnd().endsWith(delimiter)) return undefined;
  return longer
    .map((text) => splitCells(text, delimiter))
    .find(({ cells, delimiter: used }) => {
      const hidden = cells.slice(cut.cells.length);
      const isAnswer = (cell: string, at: number): boolean =>
        !shape.valueColumns.has(cut.cells.length + at) &&
        (tryParseYesNo(cell) !== undefined || /^(?:(?:in)?active|(?:en|dis)abled)$/i.test(cell));
      return (
        used === delimiter &&
        cells.length <= shape.width &&
        cells.every((cell, at) => !resemblesValue(cell) || (isValue(cell) && shape.valueColumns.has(at))) &&
        (hidden.some(isValue) || (cells.length === shape.width && hidden.some(isAnswer)))
      );
    });
}

/** What to say if the comment on a line may be a row, or the part of one that holds an address. */
export function commentDoubt(
  { content, comment }: Line,
  row: Cells | undefined,
  shape: RowShape,
): Words | undefined {
  if (comment === undefined) return undefined;
  if (content.trim() === "") {
    const [first = "", ...rest] = /^\d/.test(comment) ? splitCells(comment).cells : [];
    if (resemblesValue(first) || !rest.some(isValue)) return undefined;
    return {
      problem: "This line is skipped as a comment",
      fix: "If it is an entry, put its first cell in quotes; if not, put a space after the #",
    };
  }
  const cells = row?.cells ?? [];
  const isFull = cells.filter(isValue).length === shape.mostValues;
  // Right after a row's last address, a mark can be part of no name.
  if (
    isFull &&
    isValue(
      content
        .trim()
        .split(/[\s,;|]+/)
        .at(-1) ?? "",
    ) &&
    !/\t *$/.test(content)
  )
    return undefined;
  // Between spaces any word may be a cell. Otherwise the comment's start belongs to the cell that has the mark.
  const hidden =
    row?.delimiter === undefined && !isFull ? comment.split(/[\s,;|]+/) : comment.split(/[\t,;|]/).slice(1);
  if (!hidden.some((cell) => !cell.trim().includes(" ") && resemblesValue(cell.trim()))) return undefined;
  return {
    problem: "The comment on this line hides an address, which is not read",
    fix: "If its # or // is part of a name, put that cell in quotes; if not, give the comment a line of its own",
  };
}
