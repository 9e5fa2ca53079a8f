import { closestName } from "../../base/suggest";
import type { Report } from "../report";
import { describeCell, resemblesValue } from "../table/values";
import { isBlank } from "./cell";
import { type AnyFields, meaningOf } from "./fields";
import type { Cell } from "./sheet";

/** The key of the field that each cell belongs to. A column that is neither used nor a remark is reported, once. */
export function assignFields(
  cells: readonly Cell[],
  fields: AnyFields,
  report: Report,
): { keys: Map<Cell, string>; unknownHeadings: Set<string> } {
  const columns = new Map<string, Cell[]>();
  for (const cell of cells.filter(({ text }) => !isBlank(text))) {
    const column = columns.get(cell.heading) ?? [];
    columns.set(cell.heading, column);
    column.push(cell);
  }
  const meanings = new Map([...columns.keys()].map((heading) => [heading, meaningOf(heading, fields)]));

  const assigned = new Map<Cell, string>();
  for (const [key, { form }] of Object.entries(fields)) {
    const named = [...columns]
      .filter(([heading]) => meanings.get(heading) === key)
      .map(([, column]) => column);
    // "Validator" may head a column of names, beside "Address".
    const hasForm = (column: Cell[]): boolean => column.some(({ text }) => form.test(text));
    const isNames = (column: Cell[]): boolean =>
      named.some(hasForm) &&
      !hasForm(column) &&
      !column.some(({ text }) => /[.:]\d/.test(text) || resemblesValue(text));
    for (const cell of named.filter((column) => !isNames(column)).flat()) assigned.set(cell, key);
  }

  const unknownHeadings = new Set<string>();
  const names = Object.values(fields).map(({ name }) => name);
  for (const [heading, [first]] of columns) {
    if (first === undefined || meanings.get(heading) !== undefined) continue;
    unknownHeadings.add(heading);
    // A misspelt "weight" must not leave every weight at its default.
    const meant = closestName(heading, names);
    const wayOut =
      meant === undefined ? `The names in use are ${names.join(", ")}.` : `Did you mean "${meant}"?`;
    const words = {
      problem: `${describeCell(heading)} is not a known name, so its values are not read`,
      fix: wayOut,
    };
    report(meant === undefined ? "doubt" : "error", first.line(), "UNKNOWN_COLUMN", words);
  }
  return { keys: assigned, unknownHeadings };
}
