import { namedCell } from "../../base/names";

type Row = readonly string[];

/** Aligned columns under a heading, then an empty line. With no rows there is no table. Addresses get their names. */
export function formatTable(heading: Row, rows: readonly Row[]): string[] {
  return rows.length === 0 ? [] : [...alignColumns(heading, rows), ""];
}

/** {@link formatTable} without the empty line. */
export function alignColumns(heading: Row, rows: readonly Row[]): string[] {
  if (rows.length === 0) return [];
  const all = [heading, ...rows.map((row) => row.map(namedCell))];
  // Not Math.max(...), which overflows the stack on a row for each block of a long chain.
  const widths = heading.map((_, column) =>
    all.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
  );
  const align = (cell: string, column: number): string => cell.padEnd(widths[column] ?? 0);
  return all.map((row) => row.map(align).join("  ").trimEnd());
}
