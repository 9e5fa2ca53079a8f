import type { Report } from "../report";
import type { Row, Table } from "../table/table";
import { resemblesValue } from "../table/values";
import { isBlank } from "./cell";
import { type AnyFields, meaningOf } from "./fields";
import type { Sheet } from "./sheet";

/** Puts each cell under its heading. Without a header, the form of a column's cells has to tell what it holds. */
export function sheetFromTable(table: Table, fields: AnyFields, report: Report): Sheet {
  const isHeader = (row: Row): boolean => {
    const named = new Set(row.cells.map((cell) => meaningOf(cell, fields) ?? ""));
    const isAligned = row.delimiter !== undefined || row.cells.length === table.rows[0]?.cells.length;
    return isAligned && Object.keys(fields).filter((key) => named.has(key)).length > 1;
  };
  const header = table.headings.findLast(isHeader) ?? table.comments.findLast(isHeader);
  const headings = header?.cells ?? inferHeadings(table.rows, fields, report);
  if (headings === undefined) return { records: [], settings: [] };

  // Below the header, a row without an address or a key is a validator that was never filled in.
  const unfilled = table.headings.filter(
    ({ line, cells }) => line > (header?.line ?? Infinity) && cells.filter(Boolean).length > 1,
  );
  const rows = [...unfilled, ...table.rows].filter(({ cells }) => cells.join() !== header?.cells.join());
  const records = rows.flatMap(({ cells, delimiter, line }) => {
    // Between spaces, an empty cell leaves no trace.
    if (cells.length > headings.length || (delimiter === undefined && cells.length < headings.length)) {
      const words = {
        problem: `The list has ${headings.length} columns, and this line has ${cells.length}`,
        fix: "Line it up with the others, or start it with # if it is a remark",
      };
      report("error", line, "MISALIGNED_ROW", words);
      return [];
    }
    const at = (): number => line;
    return {
      cells: headings.map((heading, index) => ({ heading, text: cells[index] ?? "", line: at })),
      line: at,
    };
  });
  return { records, settings: [] };
}

function inferHeadings(rows: readonly Row[], fields: AnyFields, report: Report): string[] | undefined {
  const [first] = rows;
  if (first === undefined) return undefined;
  const all = Object.values(fields);
  const unused = new Set(all);
  const width = rows.reduce((widest, { cells }) => Math.max(widest, cells.length), 0);
  const firstValue = first.cells.findIndex(resemblesValue);

  const headings = Array.from({ length: width }, (_, at) => {
    const filled = rows.flatMap(({ cells }) => cells[at] ?? []).filter((cell) => !isBlank(cell));
    const fitting = all.filter(({ form }) => filled.some((cell) => form.test(cell)));
    if (fitting.length === 0) return "remark";
    // A number that comes first may be a weight, or the row's own number.
    const field = at < firstValue ? undefined : fitting.find((each) => unused.has(each));
    if (field !== undefined) unused.delete(field);
    return field?.name;
  });

  const wayOut = `Name the columns in a header row, such as "${all.map(({ name }) => name).join(",")}".`;
  if (!headings.every((heading) => heading !== undefined)) {
    const words = {
      problem: `It is not clear what column ${headings.indexOf(undefined) + 1} holds`,
      fix: wayOut,
    };
    report("error", first.line, "COLUMNS_UNCLEAR", words);
    return undefined;
  }
  const words = {
    problem: `No header names the columns, so they are read as ${headings.join(", ")}`,
    fix: wayOut,
  };
  report("doubt", first.line, "COLUMNS_ASSUMED", words);
  return headings;
}
