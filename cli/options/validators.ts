/** Flags that name validators, directly or through a list. */
import { parseAddress } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import { formatList } from "../../base/format-list";
import type { Candidate } from "../../rehearsal/planning/changes";
import type { Member } from "../../sets/allowlist/members";
import { readAllowlist } from "../../sets/allowlist/read";
import type { Output } from "../output";
import { assertNotUrl } from "./values";

/** What a list is judged for here is the business of the plan, not of a new chain. */
const ONLY_FOR_NEW_CHAINS = ["FEW_VALIDATORS", "VALIDATORS_AS_ACCOUNTS"];

/**
 * The words of a flag that may be repeated, or hold several addresses, or a JSON array of them.
 * @param named Entries of lists. As in a plan, `West` stands for that validator, and `West account` for its account.
 */
export function addressesFrom(
  values: readonly string[] | undefined,
  flag: string,
  named: readonly Candidate[] = [],
): string[] | undefined {
  if (values === undefined) return undefined;
  const words = values
    .flatMap((value) => addressNamed(value, flag, named) ?? value.split(/[,;]/))
    .flatMap((part) => addressNamed(part, flag, named) ?? part.split(/[\s"'[\]]+/))
    .map((word) => addressNamed(word, flag, named) ?? word)
    .filter((word) => word !== "");
  if (words.length === 0)
    throw new InputError("BAD_USAGE", {
      problem: `${flag} names nobody`,
      fix: "Give addresses, or leave it out",
    });
  return words;
}

function addressNamed(text: string, flag: string, named: readonly Candidate[]): string | undefined {
  const wanted = text.trim().toLowerCase();
  if (wanted === "" || parseAddress(wanted) !== undefined) return undefined;
  const fitting = named.flatMap((entry) => {
    if (typeof entry === "string" || entry.name === undefined) return [];
    const name = entry.name.toLowerCase();
    if (wanted === name) return entry.validator ?? entry.account ?? [];
    return wanted === `${name} account` || wanted === `${name}.account` ? (entry.account ?? []) : [];
  });
  const addresses = [...new Set(fitting)];
  if (addresses.length < 2) return addresses[0];
  throw new InputError("BAD_USAGE", {
    place: flag,
    problem: `the lists give the name ${quote(text.trim())} to ${formatList(addresses)}`,
    fix: "Give the address that you mean",
  });
}

/** Whether a value is meant as a file. Digits that are no address must not be echoed as a file's name: they may be a key. */
function isFile(value: string): boolean {
  return /[./\\]/.test(value) || !/^[\s"'[]*(0x|[0-9a-f]{16}|\]?$)/i.test(value);
}

/** Each value is a list file, or addresses with commas between, each alone or as `ACCOUNT=VALIDATOR`. */
export async function candidatesFrom(
  values: readonly string[] | undefined,
  flag: string,
  output: Output,
): Promise<Candidate[] | undefined> {
  if (values === undefined) return undefined;
  const candidates: Candidate[] = [];
  for (const value of values) {
    if (isFile(value)) {
      const { members, hasAccounts } = await readList(value, output);
      candidates.push(...members.map((member) => (hasAccounts ? member : { ...member, account: undefined })));
      continue;
    }
    for (const word of addressesFrom([value.replace(/\s*=\s*/g, "=")], flag) ?? []) {
      const at = word.indexOf("=");
      candidates.push(at < 0 ? word : { account: word.slice(0, at), validator: word.slice(at + 1) });
    }
  }
  return candidates;
}

export async function membersFrom(
  file: string | undefined,
  output: Output,
): Promise<readonly Member[] | undefined> {
  return file === undefined ? undefined : (await readList(file, output)).members;
}

async function readList(
  file: string,
  output: Output,
): Promise<{ members: readonly Member[]; hasAccounts: boolean }> {
  assertNotUrl(file);
  const { members, findings } = await readAllowlist(file);
  output.report(findings.filter(({ code }) => !ONLY_FOR_NEW_CHAINS.includes(code)));
  return { members, hasAccounts: !findings.some(({ code }) => code === "VALIDATORS_AS_ACCOUNTS") };
}
