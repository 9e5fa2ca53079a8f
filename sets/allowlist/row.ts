import { InputError } from "../../base/errors";
import { ROUNDED_NUMBER, SPREADSHEET_ERROR } from "../../base/spreadsheet";
import {
  type Columns,
  findColumns,
  namesBothRoles,
  type Role,
  roleOf,
} from "../../input/list/allowlist-columns";
import { isBlank, readAddressCell } from "../../input/list/cell";
import { ACTIVE_FIELD } from "../../input/list/fields";
import type { Sheet } from "../../input/list/sheet";
import type { Report } from "../../input/report";
import type { Row, Table } from "../../input/table/table";
import { isValue, resemblesValue } from "../../input/table/values";

/** A row's cells by what they stand for. A role has several if the list gives, say, an address and an enode. */
type RowCells = Readonly<Record<Role | "name" | "active", readonly string[]>>;

/** Puts the cells of each row under "account", "validator", "name" and "active", whatever the file calls them. */
export function layOutMembers(table: Table, report: Report): Sheet {
  const columns = findColumns(table, report);
  const { header } = columns;
  const isHeader = header !== undefined && namesBothRoles(header);
  // Below a header, a row without addresses is a member that was never filled in. One cell may be a subtitle.
  const unfilled = table.headings.filter(({ line, cells }) => {
    if (!isHeader || line <= header.line) return false;
    if (cells.filter(Boolean).length > 1) return true;
    report("doubt", line, "NO_ADDRESS", {
      problem: "This line has no address and is skipped",
      fix: "Start it with # if it is a remark",
    });
    return false;
  });
  const repeatsHeader = ({ cells }: Row): boolean => isHeader && cells.join() === header.cells.join();
  const model = table.rows.find(({ cells }) => cells.filter(isValue).length === 2);

  const records = [...unfilled, ...table.rows.filter((row) => !repeatsHeader(row))].flatMap((row) => {
    const line = (): number => row.line;
    try {
      const cells = Object.entries(assignCells(row, columns, model)).flatMap(([heading, texts]) =>
        texts.map((text) => ({ heading, text, line })),
      );
      // An empty cell still shows that the list has such a column.
      return { cells: [...columns.order.map((heading) => ({ heading, text: "", line })), ...cells], line };
    } catch (fault) {
      if (!(fault instanceof InputError)) throw fault;
      report("error", row.line, fault.code, fault);
      return [];
    }
  });
  return { records, settings: [] };
}

/**
 * Throws an {@link InputError} if any cell is damaged, or if the row could be read in two ways.
 * @param model A row with both addresses, which shows where they belong when no header does.
 */
function assignCells(row: Row, columns: Columns, model: Row | undefined): RowCells {
  const { header, order, hasActive } = columns;
  const roles = row.delimiter === header?.delimiter ? columns.byPosition : undefined;
  const isFull = row.cells.filter(isValue).length === order.length;
  // Notes may hold what a spreadsheet made of something else. Without a header they follow the addresses and a name.
  const isNote = (cell: string, at: number): boolean =>
    roles
      ? Boolean(header?.cells[at]) &&
        (roles[at] === undefined || roles[at] === "active") &&
        (SPREADSHEET_ERROR.test(cell) || (isFull && ROUNDED_NUMBER.test(cell)))
      : isFull &&
        SPREADSHEET_ERROR.test(cell) &&
        at > Math.max(order.length, row.cells.findLastIndex(isValue));
  const values = row.cells.filter((cell, at) => resemblesValue(cell) && !isNote(cell, at));
  values.forEach(readAddressCell);
  if (values.length === 0)
    throw new InputError("NO_ADDRESS", {
      problem: "This line has no address",
      fix: "Fill it in, or start the line with # if it is a remark",
    });
  if (roles) return assignByPosition(row, roles);
  const at = hasActive ? placeOfAnswer(row, header) : -1;
  const rest = { ...row, cells: row.cells.filter((_, index) => index !== at) };
  return { ...assignByOrder(rest, order, model), active: row.cells.filter((_, index) => index === at) };
}

/** Which cell says if the validator is active, in a row that may not line up with the header. */
function placeOfAnswer({ cells }: Row, header: Row | undefined): number {
  const places = cells.flatMap((cell, at) => (ACTIVE_FIELD.form.test(cell) ? at : []));
  const isUnderHeading = (at: number): boolean =>
    cells.length === header?.cells.length && ACTIVE_FIELD.heading.test(header.cells[at]?.toLowerCase() ?? "");
  // A lone digit may as well be the row's number.
  const [at = -1, rival] = places.some(isUnderHeading)
    ? places.filter(isUnderHeading)
    : places.filter((place) => place > 0 || /\D/.test(cells[0] ?? ""));
  if (rival === undefined) return at;
  throw new InputError("COLUMNS_UNCLEAR", {
    problem: "Several cells could say whether this validator is active",
    fix: "Line the row up with the header, with commas between the columns",
  });
}

function assignByPosition({ cells }: Row, roles: NonNullable<Columns["byPosition"]>): RowCells {
  const under = (role: string): string[] => cells.filter((cell, at) => roles[at] === role && !isBlank(cell));
  const [account, validator, names] = [under("account"), under("validator"), under("name")];
  if (names.some(isValue) || (validator.length === 0 && under("other").some(isValue))) {
    throw new InputError("MISPLACED_ADDRESS", {
      problem: "An address stands outside the account and validator columns",
      fix: "Line the row up with the header",
    });
  }
  return { account, validator, name: names.slice(0, 1), active: under("active") };
}

function assignByOrder(row: Row, order: readonly Role[], model: Row | undefined): Omit<RowCells, "active"> {
  const values = row.cells.filter(isValue);
  if (values.length > order.length) {
    throw new InputError("TOO_MANY_ADDRESSES", {
      problem: `This line has ${values.length} addresses, and a member has one account and at most one validator`,
      fix: 'Give each member a line, or name the columns in a header row, such as "account,validator"',
    });
  }
  const labels = row.cells.filter((_, at) => isValue(row.cells[at + 1] ?? "")).map(roleOf);
  if (labels.length === 2 && labels.join() === order.toReversed().join()) {
    const words = {
      problem: `This line labels its addresses as ${labels.join(", then ")}, but only a header row can change the order`,
      fix: "Add one, or swap them",
    };
    throw new InputError("MISPLACED_ADDRESS", words);
  }
  const places =
    values.length < order.length && standsSecond(row, order, model) ? [undefined, ...values] : values;
  const cellsOf = (role: Role): string[] =>
    places.filter((cell, at) => order[at] === role).flatMap((cell) => cell ?? []);
  const words = row.cells.filter(
    (cell, at) => !isValue(cell) && !isBlank(cell) && !(at === 0 && /^#?\d+[.):]?$/.test(cell)),
  );
  const name = row.delimiter === undefined ? [words.join(" ")] : words.slice(0, 1);
  return { account: cellsOf("account"), validator: cellsOf("validator"), name: name.filter(Boolean) };
}

/** Whether a row's only address is in the second of the two columns. */
function standsSecond({ cells, delimiter }: Row, order: readonly Role[], model: Row | undefined): boolean {
  const at = cells.findIndex(isValue);
  const followsGap = at > 0 && isBlank(cells[at - 1]);
  if (model === undefined) return followsGap;

  const [first, second] = [model.cells.findIndex(isValue), model.cells.findLastIndex(isValue)];
  const isInColumns = delimiter !== undefined && delimiter === model.delimiter;
  if (isInColumns ? at > first : followsGap) return true;

  // Words where the other rows have an address may be a name, or an address that was never filled in.
  const next = cells[isInColumns ? second : at + 1];
  const hasRoomForName = isInColumns ? cells.length < model.cells.length : second < model.cells.length - 1;
  if (next !== undefined && !isBlank(next) && !hasRoomForName) readAddressCell(next);

  const isProse = !isInColumns && at > 0 && (first === 0 || model.delimiter !== delimiter);
  if (isProse || (!isInColumns && order[0] === "validator")) {
    const words = {
      problem: "It is not clear what this line's address is",
      fix: "Lay the line out like the others, with commas between the columns, or start it with # if it is a remark",
    };
    throw new InputError("MISPLACED_ADDRESS", words);
  }
  return false;
}
