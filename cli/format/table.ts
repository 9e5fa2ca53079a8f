/** Aligned columns under a heading, then an empty line. With no rows there is no table. */
export function formatTable(heading: readonly string[], rows: readonly (readonly string[])[]): string[] {
  if (rows.length === 0) return [];
  const all = [heading, ...rows];
  const widths = heading.map((_, column) => Math.max(...all.map((row) => row[column]?.length ?? 0)));
  const align = (cell: string, column: number): string => cell.padEnd(widths[column] ?? 0);
  return [...all.map((row) => row.map(align).join("  ").trimEnd()), ""];
}
