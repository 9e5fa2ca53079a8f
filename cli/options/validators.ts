/** Flags that name validators, directly or through a list. */
import { existsSync } from "node:fs";

import { parseAddress } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import { formatList } from "../../base/format-list";
import { addressCalled, addressesCalled, namedNodes, type Role } from "../../base/names";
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
    .flatMap((word) => addressNamed(word, flag, named) ?? addressCalled(word, "validator", flag) ?? word)
    .filter((word) => word !== "");
  if (words.length === 0)
    throw new InputError("BAD_USAGE", {
      problem: `${flag} names nobody`,
      fix: "Give addresses, or leave it out",
    });
  return words;
}

/** In a network's folder, the name of an organisation stands for all its validators. */
function addressNamed(text: string, flag: string, named: readonly Candidate[]): string[] | undefined {
  const wanted = text.trim().toLowerCase();
  if (wanted === "" || parseAddress(wanted) !== undefined) return undefined;
  const fitting = named.flatMap((entry) => {
    if (typeof entry === "string" || entry.name === undefined) return [];
    const name = entry.name.toLowerCase();
    if (wanted === name) return entry.validator ?? entry.account ?? [];
    return wanted === `${name} account` || wanted === `${name}.account` ? (entry.account ?? []) : [];
  });
  const inFolder = addressesCalled(wanted, "validator");
  if (fitting.length === 0) return inFolder.length > 0 ? inFolder : undefined;
  const addresses = [...new Set([...fitting, ...inFolder])];
  if (addresses.length < 2) return addresses;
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

/** Whether a value has a name from the network's folder in it. A file of that name comes first. */
function hasName(value: string): boolean {
  return (
    !existsSync(value) && value.split(/[,;=:]/).some((word) => addressesCalled(word, undefined).length > 0)
  );
}

/** Each value is a list file, or addresses with commas between, each alone, as `ACCOUNT=VALIDATOR` or as `VALIDATOR:PROOF`. */
export async function candidatesFrom(
  values: readonly string[] | undefined,
  flag: string,
  output: Output,
): Promise<Candidate[] | undefined> {
  if (values === undefined) return undefined;
  const candidates: Candidate[] = [];
  for (const value of values) {
    if (isFile(value) && !hasName(value)) {
      const { members, hasAccounts } = await readList(value, output);
      candidates.push(...members.map((member) => (hasAccounts ? member : { ...member, account: undefined })));
      continue;
    }
    for (const entry of addressesFrom([value.replace(/\s*([=:])\s*/g, "$1")], flag) ?? []) {
      const [, word = entry, proof] = /^(.+):(0x[\da-f]+)$/i.exec(entry) ?? [];
      const at = word.indexOf("=");
      const node = namedNodes().find(({ address }) => address === word.toLowerCase());
      const part = (text: string, role: Role): string => addressCalled(text, role, flag) ?? text;
      if (at >= 0)
        candidates.push({
          account: part(word.slice(0, at), "account"),
          validator: part(word.slice(at + 1), "validator"),
        });
      else if (proof) candidates.push({ name: node?.name, validator: part(word, "validator"), proof });
      else if (node)
        candidates.push({ name: node.name, account: node.account, validator: word, proof: node.proof });
      else candidates.push(word);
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
