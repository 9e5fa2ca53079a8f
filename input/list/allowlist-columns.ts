/** Works out which of a list's addresses are accounts and which are validators. Swapped, they would still boot. */
import { quote } from "../../base/errors";
import { spreadsheetDamage } from "../../base/spreadsheet";
import type { Report } from "../report";
import { columnNamedBy, wordsOf } from "../table/heading";
import type { Row, Table } from "../table/table";
import { isValue, resemblesValue } from "../table/values";
import { isBlank, namesNode } from "./cell";
import { ACCOUNT_WORDS, ACTIVE_FIELD, meaningOf } from "./fields";

export type Role = "account" | "validator";

export interface Columns {
  readonly header: Row | undefined;
  /** What stands under each heading, if the header lines up with the rows. "other" has addresses that are not ours. */
  readonly byPosition: readonly (Role | "name" | "active" | "other" | undefined)[] | undefined;
  /** The roles of a row's addresses from left to right, for rows that are not read by position. */
  readonly order: readonly Role[];
  /** Whether a column says of each validator if it is active. */
  readonly hasActive: boolean;
}

type Layout = Omit<Columns, "hasActive">;

const VOCABULARY = {
  account: new RegExp(`^(?:allowed)?(?:${ACCOUNT_WORDS}|member)s?(?:addr(?:ess)?)?$`),
  validator: /^(?:valida[td]\p{L}*|(?:e?node|sealer)s?(?:addr(?:ess)?|id|key)?)$/u,
  name: /^(?:name|label|alias|org|organi[sz]ation|company|nom|nombre|nome)s?$/,
};
const PUBLIC_KEY_HEADING = /pub(?:lic)?[ _-]?key/i;
/** Words that may stand in a header without saying which column is which. */
const NEUTRAL =
  /^(?:add?resse?s?|addr|d[eu]|of|the|allowed|initial|optional|public|key|pubkey|url|id|no|nr|index|notes?|active|enabled)$/;

const TITLE_WORD = /\b(?:\d{4}|list|set|network|chain|consortium)\b/i;

const ABOUT_ACTIVITY = /a[ck]ti[fv]|abled|status|retired|removed|suspended/i;

const DEFAULT_ORDER: readonly Role[] = ["account", "validator"];
const NAME_THE_COLUMNS = 'Name the columns "account" and "validator" in a header row.';

export function findColumns(table: Table, report: Report): Columns {
  const layout = findAddresses(table, report);
  const { header, byPosition } = layout;
  const at = findActive(header, table.rows, byPosition !== undefined, report);
  return { ...layout, byPosition: at < 0 ? byPosition : byPosition?.with(at, "active"), hasActive: at >= 0 };
}

/** The place in the header of the column that says who is active. What may be such a column, and is not read, is a doubt. */
function findActive(
  header: Row | undefined,
  rows: readonly Row[],
  isAligned: boolean,
  report: Report,
): number {
  const isAnswer = (cell: string): boolean => ACTIVE_FIELD.form.test(cell);
  const headings = header?.cells ?? [];
  const isNamed = (heading: string): boolean => meaningOf(heading, { active: ACTIVE_FIELD }) === "active";
  const doubt = (line: number, problem: string): void =>
    report("doubt", line, "UNKNOWN_COLUMN", {
      problem,
      fix: 'If it says who validates, head it "active" and write yes or no in each row',
    });
  if (!isAligned) {
    const at = header && headings.every(isPlain) ? headings.findIndex(isNamed) : -1;
    const hasWord = ({ cells }: Row, test: (cell: string) => boolean): boolean =>
      cells.some((cell) => /^\p{L}{2}/u.test(cell) && test(cell));
    const refusal = rows.find((row) =>
      hasWord(row, (cell) => isAnswer(cell) && !ACTIVE_FIELD.read(cell, () => undefined)),
    );
    if (at < 0 && refusal)
      doubt(
        refusal.line,
        "This line has a cell that says no, but no header names its column, so it is not read",
      );
    return at;
  }
  let found = -1;
  headings.forEach((heading, at) => {
    const cells = rows.map((row) => row.cells[at] ?? "").filter((cell) => !isBlank(cell) && cell !== heading);
    // "Active since" has dates, and "Active validator" addresses.
    if (!ABOUT_ACTIVITY.test(heading) || cells.every((cell) => !isAnswer(cell) && /\d/.test(cell))) return;
    if (found < 0 && isNamed(heading) && (cells.every(isAnswer) || /^(?:active|enabled)$/i.test(heading)))
      found = at;
    else doubt(header?.line ?? 1, `The column ${quote(heading)} is not read`);
  });
  return found;
}

function findAddresses({ headings, comments, rows }: Table, report: Report): Layout {
  const header = headings.findLast(namesBothRoles) ?? headings.at(-1);
  if (header === undefined || !namesBothRoles(header)) {
    const commented = comments.findLast(namesBothRoles);
    if (commented && commented.cells.every(isPlain) && rolesIn(commented)[0] === "validator") {
      const words = {
        problem: "This comment puts the validator first, but comments are not read",
        fix: "Remove its # to make it the header, or delete it",
      };
      report("error", commented.line, "COLUMNS_UNCLEAR", words);
    }
  }
  if (header === undefined) {
    return { header, byPosition: undefined, order: areNodesAlone(rows) ? ["validator"] : DEFAULT_ORDER };
  }

  const isHeader = linesUp(header, rows) && !isTitle(header, rows);
  const columns = isHeader ? byPosition(header, rows, report) : byOrder(header, rows, report);
  if (columns.order[0] === "validator" && columns.order.length > 1) {
    const unsure = header.cells.find((cell) => roleOf(cell) === "validator" && !isPlain(cell));
    const words = {
      problem: `This line is read as a header that puts validators (${quote(unsure ?? "")}) before accounts`,
      fix: "If it is a title, start it with #",
    };
    if (unsure !== undefined) report("doubt", header.line, "COLUMNS_ASSUMED", words);
  }
  return columns;
}

/** A title with a comma in it can line up by chance: "Validator list, March 2026". */
function isTitle(row: Row, rows: readonly Row[]): boolean {
  const isOverAddresses = (at: number): boolean => rows.some(({ cells }) => isValue(cells[at] ?? ""));
  return !namesBothRoles(row) && row.cells.some((cell, at) => TITLE_WORD.test(cell) && isOverAddresses(at));
}

/** Whether every address in the header's delimiter stands under a heading. */
function linesUp(header: Row, rows: readonly Row[]): boolean {
  const alike = rows.filter(({ delimiter }) => delimiter === header.delimiter);
  if (header.delimiter === undefined || header.cells.filter(Boolean).length < 2 || alike.length === 0)
    return false;
  return alike.every(({ cells }) => cells.every((cell, at) => !isValue(cell) || header.cells[at]));
}

/** A column's content counts as well as its heading, because "Member" or "Node" may head a column of names. */
function byPosition(header: Row, rows: readonly Row[], report: Report): Layout {
  const alike = rows.filter(({ delimiter }) => delimiter === header.delimiter);
  const named = header.cells.map(roleOf);
  // A formula may fail in any column, so that alone makes none a column of addresses.
  const hasValues = named.map((role, at) =>
    alike
      .map(({ cells }) => cells[at] ?? "")
      .some((cell) => resemblesValue(cell) && (isRole(role) || !spreadsheetDamage(cell))),
  );
  const roles = named.map((role, at) =>
    role === "name" ? role : hasValues[at] ? (role ?? "other") : undefined,
  );

  const missing = DEFAULT_ORDER.filter((role) => !roles.includes(role));
  const unnamed = roles.flatMap((role, at) => (role === "other" ? at : []));
  missing.forEach((role, rank) => {
    const at = unnamed[rank];
    if (at !== undefined) roles[at] = role;
  });

  // "Address" beside "validator" leaves no doubt.
  const guessed = unnamed.filter(
    (at) => unnamed.length > 1 || roles[at] === "other" || !saysAddress(header.cells[at] ?? ""),
  );
  const isReversed = roles.includes("account") && roles.find(isRole) === "validator";
  if (missing.length > 0 && (unnamed.length > missing.length || (guessed.length > 0 && isReversed))) {
    const words = {
      problem: `It is not clear which column holds the ${missing.join("s and which the ")}s`,
      fix: `${NAME_THE_COLUMNS} If this line is a title, start it with #`,
    };
    report("error", header.line, "COLUMNS_UNCLEAR", words);
  } else {
    for (const at of guessed) {
      const role = roles[at];
      const [reading, fix] = isRole(role)
        ? [`is read as the ${role}s`, NAME_THE_COLUMNS]
        : ["is not used", "Remove it if that is right"];
      report("doubt", header.line, "COLUMNS_ASSUMED", {
        problem: `The column ${quote(header.cells[at] ?? "")} ${reading}`,
        fix,
      });
    }
  }

  // A column for accounts that nobody filled in is not a list of validators alone.
  if (!roles.includes("account") && named.includes("account")) roles[named.indexOf("account")] = "account";
  const spare = named.findIndex((role, at) => role !== undefined && roles[at] === undefined);
  if (!roles.includes("name") && spare >= 0) roles[spare] = "name";
  return { header, byPosition: roles, order: [...new Set(roles.filter(isRole))] };
}

function byOrder(header: Row, rows: readonly Row[], report: Report): Layout {
  const roles = rolesIn(header);
  const columns = { header, byPosition: undefined };
  if (namesBothRoles(header)) return { ...columns, order: roles };

  const mentions = header.cells.flatMap(wordsOf).map(roleOf).filter(isRole);
  if (haveOneValue(rows)) {
    const isNamed = header.cells.every(isPlain) && mentions.length > 0 && !mentions.includes("account");
    if (isNamed || areNodesAlone(rows)) return { ...columns, order: ["validator"] };
  } else if (mentions.includes("account") ? mentions[0] === "validator" : isAsWide(header, rows)) {
    const words = {
      problem: `This line is read as a title, so each row's first address is the account`,
      fix: NAME_THE_COLUMNS,
    };
    report("doubt", header.line, "COLUMNS_ASSUMED", words);
  }
  return { ...columns, order: DEFAULT_ORDER };
}

/** With only spaces between its words, a header differs from a title such as "Validator accounts" by its grammar. */
export function namesBothRoles(row: Row): boolean {
  if (rolesIn(row).length < 2) return false;
  if (row.delimiter !== undefined) return true;
  const plurals = row.cells.filter((cell) => isRole(roleOf(cell))).map((cell) => /[^s]s$/i.test(cell));
  return row.cells.every(isPlain) && new Set(plurals).size === 1;
}

function rolesIn({ cells }: Row): Role[] {
  // The last mention counts, because a column of names, headed "Member" or "Node", tends to come first.
  return [...new Set(cells.map(roleOf).filter(isRole).reverse())].reverse();
}

export function roleOf(heading: string): Role | "name" | undefined {
  return columnNamedBy(heading, VOCABULARY) ?? (PUBLIC_KEY_HEADING.test(heading) ? "validator" : undefined);
}

function isRole(column: string | undefined): column is Role {
  return column === "account" || column === "validator";
}

function isPlain(heading: string): boolean {
  return wordsOf(heading).every((word) => NEUTRAL.test(word) || roleOf(word) !== undefined);
}

function saysAddress(heading: string): boolean {
  return isPlain(heading) && /addr|adress/i.test(heading);
}

function haveOneValue(rows: readonly Row[]): boolean {
  return rows.every(({ cells }) => cells.filter(isValue).length <= 1);
}

/** Whether a line has a cell for each of the first row's, as a header in another language would. */
function isAsWide({ cells }: Row, [first]: readonly Row[]): boolean {
  return cells.length > 1 && cells.length === first?.cells.length;
}

function areNodesAlone(rows: readonly Row[]): boolean {
  return haveOneValue(rows) && rows.every(({ cells }) => cells.filter(isValue).every(namesNode));
}
