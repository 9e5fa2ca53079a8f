/** Reads a list of records from CSV, JSON or YAML, as people save them. */
import { InputError } from "../../base/errors";
import { createFinding, type Finding, isError } from "../../base/findings";
import { INPUT_LIMITS } from "../../base/limits";
import { parseData } from "../read-data";
import { readText } from "../read-text";
import type { Report } from "../report";
import { NUMBERED_COMMENT, parseTable } from "../table/table";
import { describeCell } from "../table/values";
import { assignFields } from "./columns";
import { sheetFromData } from "./data-sheet";
import { assertNoErrors, type PlaceOf } from "./entry-checker";
import type { AnyFields, Fields } from "./fields";
import { reportLabelledSecrets, withholdSecret } from "./secrets";
import type { Cell, Sheet, SheetRecord } from "./sheet";
import { sheetFromTable } from "./table-sheet";

export interface ListOptions {
  /** Refuse what would be read with a warning: a wrong checksum, an unknown column, or a list without a header. */
  readonly strict?: boolean;
}

export interface ListFormat<Entry, Settings> {
  readonly fields: Fields<Entry>;
  /** What a JSON or YAML file may hold beside the list. */
  readonly settings: Fields<Settings>;
  /** The faults of the entries that could be read. */
  checkEntries(entries: readonly Entry[], placeOf: PlaceOf<keyof Entry & string>): Finding[];
  /** The faults of the set. It is asked only if every line was read, since it would otherwise mislead. */
  checkWhole(entries: readonly Entry[], path: string): Finding[];
}

/** A field's value, and the cell that gave it. A cell that was refused has no value. */
type Values = Map<string, { readonly cell: Cell; readonly value: unknown }>;

const LOOKS_LIKE_DATA = /^\s*(?:\[\s*)?\{|^\s*-\s+\{?\s*"?[\w ]+"?:\s|^validators:/im;

/** Throws a `FindingsError` that names every bad line. The findings that it returns are warnings. */
export async function readRecords<Entry, Settings>(
  file: string,
  format: ListFormat<Entry, Settings>,
  { strict = false }: ListOptions,
): Promise<{ entries: Entry[]; settings: Partial<Settings>; findings: Finding[] }> {
  const findings: Finding[] = [];
  const report: Report = (kind, line, code, words) => {
    const severity = kind === "error" || strict ? "error" : "warning";
    findings.push(createFinding(severity, code, words, `${file}:${line}`));
  };
  const fields = format.fields as AnyFields;
  const { text } = await readText(file, INPUT_LIMITS.listBytes);
  reportLabelledSecrets(text, report);
  const sheet = await sheetFrom(text, file, fields, report).catch((error: unknown) => {
    assertNoErrors(findings);
    throw error;
  });

  const [settings] = readValues([sheet.settings], format.settings, report);
  const all = readValues(
    sheet.records.map(({ cells }) => cells),
    fields,
    report,
  );
  const complete = keepComplete(sheet.records, all, fields, report);
  const entries = complete.map(({ values }) => objectFrom(values) as Entry);
  const isAllRead = complete.length === all.length && !findings.some(isError);

  findings.push(
    ...format.checkEntries(entries, (index, field) => {
      const { values, record } = complete[index] ?? {};
      return `${file}:${(values?.get(field)?.cell ?? record)?.line() ?? 1}`;
    }),
  );
  const lineOf = ({ path }: Finding): number => Number(path.slice(file.length + 1));
  findings.sort((one, other) => lineOf(one) - lineOf(other));
  if (isAllRead) findings.push(...format.checkWhole(entries, file));
  assertNoErrors(findings);
  return { entries, settings: objectFrom(settings) as Partial<Settings>, findings };
}

async function sheetFrom(text: string, file: string, fields: AnyFields, report: Report): Promise<Sheet> {
  const isData = /\.(?:jsonc?|ya?ml)$/i.test(file) || LOOKS_LIKE_DATA.test(text);
  if (isData) return sheetFromData(await parseData(text, file), report);
  const table = parseTable(text, file);
  for (const line of table.numberedComments)
    report("doubt", line, "ROW_COMMENTED", { problem: NUMBERED_COMMENT });
  return sheetFromTable(table, fields, report);
}

function readValues(records: readonly (readonly Cell[])[], fields: AnyFields, report: Report): Values[] {
  const keys = assignFields(records.flat(), fields, report);
  return records.map((cells) => {
    const values: Values = new Map();
    for (const cell of cells) {
      const key = keys.get(cell) ?? "";
      const field = fields[key];
      const isWithheld = withholdSecret(cell, field, report);
      if (field === undefined) continue;
      const value = isWithheld ? undefined : readCell(cell, field, report);
      const earlier = values.get(key);
      if (earlier?.value !== undefined && value !== undefined && earlier.value !== value) {
        const both = [earlier.cell, cell].map(({ heading }) => describeCell(heading)).join(" and ");
        const words = {
          problem: `${both} both give the ${field.name}, and differ`,
          fix: "Remove or rename one",
        };
        report("error", cell.line(), "COLUMNS_UNCLEAR", words);
      }
      values.set(key, { cell, value });
    }
    return values;
  });
}

function readCell(cell: Cell, field: AnyFields[string], report: Report): unknown {
  try {
    return field.read(cell.text, (code, words) => report("doubt", cell.line(), code, words));
  } catch (fault) {
    if (!(fault instanceof InputError)) throw fault;
    report("error", cell.line(), fault.code, { problem: fault.message });
    return undefined;
  }
}

/** The records that have every value they need. Each gap is reported, and a column that nobody has only once. */
function keepComplete(
  records: readonly SheetRecord[],
  all: readonly Values[],
  fields: AnyFields,
  report: Report,
): { record: SheetRecord; values: Values }[] {
  const [first] = records;
  if (first === undefined) return [];
  const needed = Object.entries(fields).flatMap(([key, { name, mayBeLeftOut }]) => {
    const given = all.flatMap((values) => values.get(key) ?? []).map(({ value }) => value);
    if (mayBeLeftOut?.(given)) return [];
    const words = {
      problem: `No validator has a value for "${name}"`,
      fix: "Add it, or give that name to the column that holds it",
    };
    if (given.length === 0) report("error", first.line(), "MISSING_COLUMN", words);
    return { key, name, isReported: given.length === 0 };
  });

  return records.flatMap((record, index) => {
    const values: Values = all[index] ?? new Map<string, never>();
    const gaps = needed.filter(({ key }) => !values.has(key));
    const names = gaps.filter(({ isReported }) => !isReported).map(({ name }) => `"${name}"`);
    const words = {
      problem: `This validator has no value for ${names.join(" or ")}, as others do`,
      fix: "Fill it in",
    };
    if (names.length > 0) report("error", record.line(), "MISSING_VALUE", words);
    const isRead = gaps.length === 0 && [...values.values()].every(({ value }) => value !== undefined);
    return isRead ? { record, values } : [];
  });
}

function objectFrom(values: Values | undefined): unknown {
  return Object.fromEntries([...(values ?? [])].map(([key, { value }]) => [key, value]));
}
