import { type Address, checksumDoubt } from "../../base/address";
import { InputError } from "../../base/errors";
import { createFinding, errorFinding, type Finding, isError, warning } from "../../base/findings";
import type { ValidatorMode } from "../../consensus/settings";
import { type Columns, findColumns, namesBothRoles, type Role } from "../../input/list/allowlist-columns";
import { readAddressCell } from "../../input/list/cell";
import type { Report } from "../../input/report";
import { NUMBERED_COMMENT, readTable, type Row, type Table } from "../../input/table/table";
import { isValue } from "../../input/table/values";
import { AllowlistError, checkEntries, checkValidatorCount, type Member, validatorsOf } from "./members";
import { assignCells, type RowCells } from "./row";

export interface AllowlistOptions {
  /** Refuse what would be read with a warning: a wrong checksum, or columns whose meaning had to be assumed. */
  readonly strict?: boolean;
  /** What the list is for. Default "contract". In header mode accounts play no part. */
  readonly mode?: ValidatorMode;
}

export interface Allowlist {
  readonly members: readonly Member[];
  /** Warnings. Errors are thrown. */
  readonly findings: readonly Finding[];
}

/** Reads a list of accounts and validators, and throws an {@link AllowlistError} that names every bad line. */
export async function readAllowlist(file: string, options: AllowlistOptions = {}): Promise<Allowlist> {
  return allowlistFrom(await readTable(file), file, options);
}

/** @param source The name that findings give the table. */
export function allowlistFrom(table: Table, source: string, options: AllowlistOptions = {}): Allowlist {
  const findings: Finding[] = [];
  const report: Report = (kind, line, code, words) => {
    const severity = kind === "error" || options.strict ? "error" : "warning";
    findings.push(createFinding(severity, code, words, `${source}:${line}`));
  };
  for (const line of table.numberedComments)
    report("doubt", line, "ROW_COMMENTED", { problem: NUMBERED_COMMENT });
  if (table.rows.length === 0) {
    const words =
      findings.length > 0
        ? {
            problem: "Every line with an address starts with #, and so is a comment",
            fix: "Remove the #, or put the first cell in quotes",
          }
        : {
            problem: "There is no address in this file",
            fix: 'Write each member on a line, as "account, validator"',
          };
    throw new AllowlistError([errorFinding("NO_VALIDATORS", words, source)]);
  }

  const columns = findColumns(table, report);
  const entries = readEntries(table, columns, report);
  const members = entries.map(({ member }) => member);
  const repeats = checkEntries(members, (index) => `${source}:${entries[index]?.line ?? 0}`);
  // Where each validator is its own account, one fault would be named twice.
  const isSaidTwice = ({ code }: Finding): boolean =>
    code === "REPEATED_ACCOUNT" && !columns.order.includes("account");
  const all = [...findings, ...repeats.filter((finding) => !isSaidTwice(finding))];
  all.sort((one, other) => lineOf(one) - lineOf(other));

  // With lines unread, a count would mislead.
  if (!all.some(isError)) all.push(...checkWhole(members, columns, source, options));
  if (all.some(isError)) throw new AllowlistError(all);
  return { members, findings: all };
}

function readEntries(table: Table, columns: Columns, report: Report): { line: number; member: Member }[] {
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

  return [...unfilled, ...table.rows.filter((row) => !repeatsHeader(row))].flatMap((row) => {
    try {
      const cells = assignCells(row, columns, model);
      const member = memberFrom(cells, columns);
      for (const cell of [...cells.account, ...cells.validator]) {
        const doubt = checksumDoubt(cell);
        if (doubt) report("doubt", row.line, "WRONG_CHECKSUM", doubt);
      }
      return { line: row.line, member };
    } catch (fault) {
      if (!(fault instanceof InputError)) throw fault;
      report("error", row.line, fault.code, fault);
      return [];
    }
  });
}

function memberFrom(cells: RowCells, { order }: Columns): Member {
  const validator = addressOf("validator", cells);
  const account = order.includes("account") ? addressOf("account", cells) : validator;
  if (account === undefined) {
    const words = {
      problem: "This validator has no account",
      fix: "Add the account that will govern it; that may be the validator's own address",
    };
    throw new InputError("MISSING_ACCOUNT", words);
  }
  const [name] = cells.name;
  return { account, ...(validator && { validator }), ...(name && { name }) };
}

function addressOf(role: Role, cells: RowCells): Address | undefined {
  const readings = cells[role].map(readAddressCell);
  if (role === "account" && readings.some(({ isNode }) => isNode)) {
    const words = {
      problem: "A node's key stands where the account belongs",
      fix: 'Put the account first, or name the columns in a header row, such as "validator,account"',
    };
    throw new InputError("MISSING_ACCOUNT", words);
  }
  const [address, other] = new Set(readings.map((reading) => reading.address));
  if (address === undefined || other === undefined) return address;
  const words = {
    problem: `Two columns give the ${role}, as ${address} and as ${other}`,
    fix: 'Correct one, or head the columns "account" and "validator"',
  };
  throw new InputError("TOO_MANY_ADDRESSES", words);
}

function checkWhole(
  members: readonly Member[],
  columns: Columns,
  path: string,
  { mode }: AllowlistOptions,
): Finding[] {
  const unused = members.length - validatorsOf(members).length;
  if (unused === members.length) {
    const message =
      "No line has a validator, so no block could be made. Add each node's address after its account, " +
      'or put the header "validator" above these addresses if they are the nodes.';
    return [errorFinding("NO_VALIDATORS", { problem: message }, path)];
  }
  const findings = checkValidatorCount(members, path);
  if (mode === "header" && unused > 0) {
    const words = {
      problem: `Header mode has no members, so the accounts without a validator (${unused}) get no say`,
      fix: "Use contract mode if they should vote",
    };
    findings.push(warning("ACCOUNTS_UNUSED", words, path));
  }
  if (mode !== "header" && !columns.order.includes("account")) {
    const words = {
      problem:
        "The list has no accounts, so each validator is its own, and votes must be signed with the node keys",
      fix: "Add an account column to keep the two apart",
    };
    findings.push(warning("VALIDATORS_AS_ACCOUNTS", words, path));
  }
  return findings;
}

function lineOf({ path }: Finding): number {
  return Number(path.slice(path.lastIndexOf(":") + 1));
}
