import { type Address, checksumDoubt } from "../../base/address";
import { InputError } from "../../base/errors";
import { errorFinding, type Finding, note, warning } from "../../base/findings";
import type { ValidatorMode } from "../../consensus/settings";
import { type Role, roleOf } from "../../input/list/allowlist-columns";
import { readAddressCell } from "../../input/list/cell";
import type { PlaceOf } from "../../input/list/entry-checker";
import { ACTIVE_FIELD, type Fields, type ListField } from "../../input/list/fields";
import { type List, type ListFormat, readRecords, recordsFrom } from "../../input/list/read";
import type { Table } from "../../input/table/table";
import { isValue } from "../../input/table/values";
import { AllowlistError, checkEntries, checkValidatorCount, type Member, validatorsOf } from "./members";
import { layOutMembers } from "./row";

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

interface ListedMember {
  name?: string;
  active?: boolean;
  account?: Address;
  validator?: Address;
}

const OPTIONAL = { mayBeLeftOut: () => true };

const FIELDS: Fields<ListedMember> = {
  name: { ...OPTIONAL, name: "name", heading: /^(?:name|nom|nombre|nome)$/, form: /\p{L}/u, read: readName },
  // "Active validator" heads addresses.
  active: {
    ...ACTIVE_FIELD,
    heading: {
      test: (words) => ACTIVE_FIELD.heading.test(words) && !/^active .*(?:validator|node)/.test(words),
    },
    mayBeLeftOut: (others, own) => !own.has("validator") || !others.has(true),
  },
  account: roleField("account"),
  validator: roleField("validator"),
};

/** Reads a list of accounts and validators, and throws an {@link AllowlistError} that names every bad line. */
export async function readAllowlist(file: string, options: AllowlistOptions = {}): Promise<Allowlist> {
  return allowlistOf(await readRecords(file, formatFor(file, options), options));
}

/** @param source The name that findings give the table. */
export function allowlistFrom(table: Table, source: string, options: AllowlistOptions = {}): Allowlist {
  return allowlistOf(recordsFrom(table, source, formatFor(source, options), options));
}

function allowlistOf({ entries, columns, findings }: List<ListedMember, object>): Allowlist {
  return { members: entries.flatMap((entry) => memberFrom(entry, columns) ?? []), findings };
}

/** A validator that is not active is left out. Its account, if the list gives one, stays a member. */
function memberFrom(
  { account, validator, name, active = true }: ListedMember,
  columns: ReadonlySet<string>,
): Member | undefined {
  const running = active ? validator : undefined;
  const own = columns.has("account") ? account : running;
  return own && { account: own, ...(running && { validator: running }), ...(name && { name }) };
}

function formatFor(source: string, { mode }: AllowlistOptions): ListFormat<ListedMember, object> {
  return {
    fields: FIELDS,
    settings: {},
    Refusal: AllowlistError,
    layOut(table, report) {
      if (table.rows.length > 0) return layOutMembers(table, report);
      const words =
        table.doubts.length > 0
          ? {
              problem: "Every line with an address starts with #, and so is a comment",
              fix: "Remove the #, or put the first cell in quotes",
            }
          : {
              problem: "There is no address in this file",
              fix: 'Write each member on a line, as "account, validator"',
            };
      throw new AllowlistError([errorFinding("NO_VALIDATORS", words, source)]);
    },
    checkEntries: checkListed,
    checkWhole: (entries, path, columns) =>
      checkWhole(
        entries.flatMap((entry) => memberFrom(entry, columns) ?? []),
        columns.has("account"),
        path,
        mode,
      ),
  };
}

function roleField(role: Role): ListField<Address> {
  return {
    ...OPTIONAL,
    name: role,
    heading: { test: (words) => roleOf(words) === role },
    form: { test: isValue },
    clashCode: "TOO_MANY_ADDRESSES",
    read(cell, doubt) {
      const { address, isNode } = readAddressCell(cell);
      if (isNode && role === "account") {
        throw new InputError("MISSING_ACCOUNT", {
          problem: "A node's key stands where the account belongs",
          fix: 'Put the account first, or name the columns in a header row, such as "validator,account"',
        });
      }
      const mistrust = checksumDoubt(cell);
      if (mistrust) doubt("WRONG_CHECKSUM", mistrust);
      return address;
    },
  };
}

function readName(cell: string): string {
  if (!/[0-9a-f]{40}/i.test(cell)) return cell;
  throw new InputError("MISPLACED_ADDRESS", {
    problem: "An address stands where a name belongs",
    fix: 'Put it under "account" or "validator"',
  });
}

function checkListed(
  entries: readonly ListedMember[],
  placeOf: PlaceOf<keyof ListedMember>,
  columns: ReadonlySet<string>,
): Finding[] {
  const hasAccounts = columns.has("account");
  const findings: Finding[] = [];
  const listed = entries.flatMap((entry, index) => {
    const { account, validator, active } = entry;
    const place = (): string => placeOf(index, "account");
    if ((hasAccounts ? account : validator) === undefined) {
      const words = validator
        ? {
            problem: "This validator has no account",
            fix: "Add the account that will govern it; that may be the validator's own address",
          }
        : { problem: "This entry has no address", fix: 'Give it an "account", a "validator" or both' };
      findings.push(errorFinding(validator ? "MISSING_ACCOUNT" : "NO_ADDRESS", words, place()));
    } else if (validator && active === false) {
      const problem = `The validator ${validator} is not active, so it is left out`;
      const words = hasAccounts
        ? {
            problem: `${problem}. Its account stays a member, and votes`,
            fix: "Delete the entry if it should not",
          }
        : { problem };
      findings.push(note("COLUMNS_ASSUMED", words, place()));
    }
    const member = memberFrom(entry, columns);
    return member ? { member, place } : [];
  });
  const repeats = checkEntries(
    listed.map(({ member }) => member),
    (index) => listed[index]?.place() ?? "",
  );
  // Where each validator is its own account, one fault would be named twice.
  return findings.concat(repeats.filter(({ code }) => hasAccounts || code !== "REPEATED_ACCOUNT"));
}

function checkWhole(
  members: readonly Member[],
  hasAccounts: boolean,
  path: string,
  mode: ValidatorMode | undefined,
): Finding[] {
  const unused = members.length - validatorsOf(members).length;
  if (unused === members.length) {
    const words = {
      problem: "No line has a validator, so no block could be made",
      fix: `Add each node's address after its account, or put the header "validator" above these addresses if they are the nodes`,
    };
    return [errorFinding("NO_VALIDATORS", words, path)];
  }
  const findings = checkValidatorCount(members, path);
  if (mode === "header" && unused > 0) {
    const words = {
      problem: `Header mode has no members, so the accounts without a validator (${unused}) get no say`,
      fix: "Use contract mode if they should vote",
    };
    findings.push(warning("ACCOUNTS_UNUSED", words, path));
  }
  if (mode !== "header" && !hasAccounts) {
    const words = {
      problem:
        "The list has no accounts, so each validator is its own, and votes must be signed with the node keys",
      fix: "Add an account column to keep the two apart",
    };
    findings.push(warning("VALIDATORS_AS_ACCOUNTS", words, path));
  }
  return findings;
}
