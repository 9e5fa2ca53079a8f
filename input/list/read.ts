/** Reads a list of records from CSV, JSON or YAML, as people save them. */
import { InputError } from "../../base/errors";
import { type Finding, FindingsError, isError } from "../../base/findings";
import { INPUT_LIMITS } from "../../base/limits";
import { withPlace } from "../../base/words";
import type { ParsedData } from "../parsed-data";
import { parseData } from "../read-data";
import { readText } from "../read-text";
import { byLine, type Report, reportTo } from "../report";
import { parseTable, type Table } from "../table/table";
import { describeCell } from "../table/values";
import { assignFields } from "./columns";
import { sheetFromData } from "./data-sheet";
import { assertNoErrors, type PlaceOf } from "./entry-checker";
import { type AnyFields, type Fields, meaningOf } from "./fields";
import { reportLabelledSecrets, withholdSecret } from "./secrets";
import type { Cell, Sheet, SheetRecord } from "./sheet";
import { sheetFromTable } from "./table-sheet";

export interface ListOptions {
  /** Refuse what would be read with a warning: a wrong checksum, an unknown column, or a list without a header. */
  readonly strict?: boolean;
}

export interface ListFormat<Item, Settings> {
  readonly fields: Fields<Item>;
  /** What a JSON or YAML file may hold beside the list. */
  readonly settings: Fields<Settings>;
  /** For a list whose plain rows say what they hold by their order. Others go by their headings alone. */
  layOut?(table: Table, report: Report): Sheet;
  /** Default: `FindingsError`. */
  readonly Refusal?: typeof FindingsError;
  /** The faults of the entries that could be read. `columns` has the key of each field that has one, if only empty. */
  checkEntries(
    entries: readonly Item[],
    placeOf: PlaceOf<keyof Item & string>,
    columns: ReadonlySet<string>,
  ): Finding[];
  /** The faults of the set. It is asked only if every line was read, since it would otherwise mislead. */
  checkWhole(entries: readonly Item[], path: string, columns: ReadonlySet<string>): Finding[];
}

export interface List<Item, Settings> {
  readonly entries: Item[];
  readonly settings: Partial<Settings>;
  readonly columns: ReadonlySet<string>;
  /** Warnings and notes. */
  readonly findings: Finding[];
}

/** A field's value, and the cell that gave it. A cell that was refused has no value. */
type Values = Map<string, { readonly cell: Cell; readonly value: unknown }>;

const LOOKS_LIKE_DATA = /^\s*(?:\[\s*)?\{|^\s*-\s+\{?\s*"?[\w ]+"?:\s|^validators:/im;

/** Lines that only a record has, and no plain row. */
const RECORD_LINE = /\{|^ *- +"?[\w ]{1,30}"?: +"?(?:0x)?[0-9a-f]{40}"? *$/im;
const ADDRESS_IN_TEXT = /(?<![0-9a-f])[0-9a-f]{40}(?![0-9a-f])/gi;

/** Throws a `FindingsError` that names every bad line. */
export async function readRecords<Item, Settings>(
  file: string,
  format: ListFormat<Item, Settings>,
  options: ListOptions,
): Promise<List<Item, Settings>> {
  const { text } = await readText(file, INPUT_LIMITS.listBytes);
  const secrets: Finding[] = [];
  reportLabelledSecrets(text, reportTo(secrets, file));
  const content = await contentOf(text, file, format).catch((error: unknown) => {
    assertNoErrors(secrets);
    throw error;
  });
  return recordsFrom(content, file, format, options, secrets);
}

async function contentOf<Item, Settings>(
  text: string,
  file: string,
  format: ListFormat<Item, Settings>,
): Promise<Table | ParsedData> {
  if (!/\.(?:jsonc?|ya?ml)$/i.test(file) && !LOOKS_LIKE_DATA.test(text)) return parseTable(text, file);
  if (format.layOut === undefined) return parseData(text, file);
  // Bare addresses between brackets or behind dashes are plain rows too, whatever the file is called.
  const data = await parseData(text, file).catch((error: unknown) => {
    if (RECORD_LINE.test(text)) throw error;
  });
  const isField = ({ heading }: Cell): boolean =>
    Object.hasOwn(format.fields, meaningOf(heading, format.fields) ?? "");
  const hasRecords =
    data && sheetFromData(data, () => undefined).records.some(({ cells }) => cells.some(isField));
  return hasRecords ? data : parseTable(text, file);
}

/** @param source The name that findings give the content. */
export function recordsFrom<Item, Settings>(
  content: Table | ParsedData,
  source: string,
  format: ListFormat<Item, Settings>,
  { strict }: ListOptions,
  findings: Finding[] = [],
): List<Item, Settings> {
  const report = reportTo(findings, source, strict);
  const fields = format.fields as AnyFields;
  let sheet: Sheet;
  if ("rows" in content) {
    for (const { line, words } of content.doubts) report("doubt", line, "ROW_COMMENTED", words);
    sheet = format.layOut?.(content, report) ?? sheetFromTable(content, fields, report);
  } else {
    sheet = sheetFromData(content, report);
  }

  const rows = sheet.records.map(({ cells }) => cells);
  const headings = new Set(rows.flatMap((cells) => cells.map(({ heading }) => heading)));
  const columns = new Set([...headings].flatMap((heading) => meaningOf(heading, fields) ?? []));
  const [settings] = readValues([sheet.settings], format.settings, report);
  const complete = keepComplete(sheet.records, readValues(rows, fields, report), fields, report);
  const entries = complete.map(({ values }) => objectFrom(values) as Item);
  const placeOf = (index: number, field: string): string => {
    const { values, record } = complete[index] ?? {};
    return `${source}:${(values?.get(field)?.cell ?? record)?.line() ?? 1}`;
  };

  const all = findings.concat(format.checkEntries(entries, placeOf, columns)).sort(byLine);
  if (!all.some(isError)) all.push(...format.checkWhole(entries, source, columns));
  if (all.some(isError)) throw new (format.Refusal ?? FindingsError)(all);
  return { entries, settings: objectFrom(settings) as Partial<Settings>, columns, findings: all };
}

function readValues(records: readonly (readonly Cell[])[], fields: AnyFields, report: Report): Values[] {
  const { keys, unknownHeadings: mentioned } = assignFields(records.flat(), fields, report);
  return records.map((cells) => {
    const values: Values = new Map();
    for (const cell of cells) {
      const key = keys.get(cell) ?? "";
      const field = fields[key];
      const isWithheld = withholdSecret(cell, field, report);
      if (field === undefined) {
        if (
          mentioned.has(cell.heading) ||
          !hasOwnAddress(
            cell,
            cells.filter((other) => keys.has(other)),
          )
        )
          continue;
        mentioned.add(cell.heading);
        report("doubt", cell.line(), "COLUMNS_ASSUMED", {
          problem: `${describeCell(cell.heading)} is taken for a remark, so the address in it is not read`,
          fix: "Move the address to its column, or into a comment",
        });
        continue;
      }
      const value = isWithheld ? undefined : readCell(cell, field, report);
      const earlier = values.get(key);
      if (earlier?.value !== undefined && value !== undefined && earlier.value !== value) {
        const both =
          earlier.cell.heading === cell.heading
            ? "Two columns"
            : [earlier.cell, cell].map(({ heading }) => describeCell(heading)).join(" and ");
        const words = {
          problem: `${both} both give the ${field.name}, and differ`,
          fix: "Remove or rename one",
        };
        report("error", cell.line(), field.clashCode ?? "COLUMNS_UNCLEAR", words);
      }
      values.set(key, { cell, value });
    }
    return values;
  });
}

/** Whether `cell` holds an address that none of the others does. */
function hasOwnAddress(cell: Cell, others: readonly Cell[]): boolean {
  const addresses = cell.text.toLowerCase().match(ADDRESS_IN_TEXT) ?? [];
  return addresses.some((digits) => !others.some(({ text }) => text.toLowerCase().includes(digits)));
}

function readCell(cell: Cell, field: AnyFields[string], report: Report): unknown {
  try {
    return field.read(cell.text, (code, words) => report("doubt", cell.line(), code, words));
  } catch (fault) {
    if (!(fault instanceof InputError)) throw fault;
    report("error", cell.line(), fault.code, withPlace(fault));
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
  const columns = Object.entries(fields).map(([key, { name, mayBeLeftOut }]) => {
    const given = new Set(all.flatMap((values) => values.get(key) ?? []).map(({ value }) => value));
    const isReported = given.size === 0 && !mayBeLeftOut?.(given, new Set());
    const words = {
      problem: `No validator has a value for "${name}"`,
      fix: "Add it, or give that name to the column that holds it",
    };
    if (isReported) report("error", first.line(), "MISSING_COLUMN", words);
    return { key, name, isReported, isOptional: (values: Values) => mayBeLeftOut?.(given, values) };
  });

  return records.flatMap((record, index) => {
    const values: Values = all[index] ?? new Map<string, never>();
    const gaps = columns.filter(({ key, isOptional }) => !values.has(key) && !isOptional(values));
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
