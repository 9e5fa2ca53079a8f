import { InputError } from "../../base/errors";
import { type Columns, type Role, roleOf } from "../../input/list/allowlist-columns";
import { isBlank, readAddressCell } from "../../input/list/cell";
import type { Row } from "../../input/table/table";
import { isValue, resemblesValue } from "../../input/table/values";

/** A row's cells by what they stand for. A role has several if the list gives, say, an address and an enode. */
export type RowCells = Readonly<Record<Role | "name", readonly string[]>>;

/**
 * Throws an {@link InputError} if any cell is damaged, or if the row could be read in two ways.
 * @param model A row with both addresses, which shows where they belong when no header does.
 */
export function assignCells(row: Row, columns: Columns, model: Row | undefined): RowCells {
  const values = row.cells.filter(resemblesValue);
  values.forEach(readAddressCell);
  if (values.length === 0) {
    throw new InputError("NO_ADDRESS", {
      problem: "This line has no address",
      fix: "Fill it in, or start the line with # if it is a remark",
    });
  }
  const { byPosition, header, order } = columns;
  return byPosition && row.delimiter === header?.delimiter
    ? assignByPosition(row, byPosition)
    : assignByOrder(row, order, model);
}

function assignByPosition({ cells }: Row, roles: NonNullable<Columns["byPosition"]>): RowCells {
  const under = (role: string): string[] => cells.filter((cell, at) => roles[at] === role && !isBlank(cell));
  const assigned = {
    account: under("account"),
    validator: under("validator"),
    name: under("name").slice(0, 1),
  };
  if (under("name").some(isValue) || (assigned.validator.length === 0 && under("other").some(isValue))) {
    const words = {
      problem: "An address stands outside the account and validator columns. Line the row up with the header",
    };
    throw new InputError("MISPLACED_ADDRESS", words);
  }
  return assigned;
}

function assignByOrder(row: Row, order: readonly Role[], model: Row | undefined): RowCells {
  const values = row.cells.filter(isValue);
  if (values.length > order.length) {
    throw new InputError("TOO_MANY_ADDRESSES", {
      problem:
        `This line has ${values.length} addresses, and a member has one account and at most one validator. ` +
        'Give each member a line, or name the columns in a header row, such as "account,validator".',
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
      problem:
        "It is not clear what this line's address is. Lay the line out like the others, with commas between the columns, or start it with # if it is a remark",
    };
    throw new InputError("MISPLACED_ADDRESS", words);
  }
  return false;
}
