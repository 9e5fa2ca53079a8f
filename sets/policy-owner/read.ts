/** Reads a consortium file: organisations, their members and named policies, and the rule for each kind of action. */
import { createFinding, type Finding, isError } from "../../base/findings";
import { INPUT_LIMITS } from "../../base/limits";
import { checkConsortium } from "../../consensus/policy/check";
import {
  ACTION_KINDS,
  byKind,
  type Consortium,
  type ConsortiumMember,
  defaultPolicies,
  type NamedPolicy,
  type Organisation,
  type Policy,
  type Role,
  ROLES,
} from "../../consensus/policy/policy";
import { parsePolicy } from "../../consensus/policy/text";
import { Entry } from "../../input/document/entry";
import { isJsonObject } from "../../input/json";
import type { Report } from "../../input/list/allowlist-columns";
import { assertNoErrors } from "../../input/list/entry-checker";
import { addressField } from "../../input/list/fields";
import { reportLabelledSecrets, withholdSecret } from "../../input/list/secrets";
import { parseData } from "../../input/read-data";
import { readText } from "../../input/read-text";

export interface ConsortiumFile {
  readonly consortium: Consortium;
  /** Warnings. */
  readonly findings: readonly Finding[];
}

const DEFAULT_RULE = parsePolicy("MAJORITY Admins");
const ACCOUNT = addressField("account", /account/);

/**
 * Reads YAML or JSON. Throws a `FindingsError` that gives the line of every mistake, and of every rule that would open
 * or lock the contract.
 * @param options.strict Refuse what would be read with a warning.
 */
export async function readConsortium(
  file: string,
  { strict = false }: { readonly strict?: boolean } = {},
): Promise<ConsortiumFile> {
  const findings: Finding[] = [];
  const report: Report = (kind, line, code, words) => {
    findings.push(createFinding(kind === "error" ? kind : "warning", code, words, `${file}:${line}`));
  };
  const { text } = await readText(file, INPUT_LIMITS.smallFileBytes);
  reportLabelledSecrets(text, report);
  reportPossibleKeys(text, report);
  assertNoErrors(findings);
  const { value, lineOf } = await parseData(text, file);

  const reader = new ConsortiumReader();
  const consortium = reader.read(new Entry(value, [], { lineOf, report }));
  if (!findings.some(isError)) {
    findings.push(
      ...checkConsortium(consortium, (path) => `${file}:${reader.places.get(path.join())?.line ?? 1}`),
    );
  }
  assertNoErrors(strict ? findings.map((finding) => ({ ...finding, severity: "error" })) : findings);
  return { consortium, findings };
}

/** Nothing in this file is 32 bytes of hex, so such a value is refused before any message can quote it. */
function reportPossibleKeys(text: string, report: Report): void {
  text.split(/\r*\n|\r/).forEach((line, index) => {
    const cell = { heading: "", text: line.replace(/(?:^|\s)#.*/, ""), line: () => index + 1 };
    withholdSecret(cell, undefined, report);
  });
}

class ConsortiumReader {
  /** Where the file has each part of the consortium, by its path there. */
  readonly places = new Map<string, Entry>();
  readonly #members: ConsortiumMember[] = [];

  read(top: Entry): Consortium {
    if (!top.checkVersion()) return { organisations: [], members: [], rules: byKind(() => DEFAULT_RULE) };
    const keys = top.keys(["version", "organisations", "rules"]);
    this.places.set("organisations", keys.organisations);
    const organisations = keys.organisations
      .named("the organisations, each under its name")
      .map(([name, entry], index) => this.#organisation(name, entry, index));
    // Only an absent key gets a default. An empty one may have lost its lines, and the default may be weaker.
    const given = keys.rules.value === undefined ? undefined : keys.rules.keys(ACTION_KINDS);
    const rules = byKind((kind) => {
      const entry = given?.[kind] ?? keys.rules;
      this.places.set(`rules,${kind}`, entry);
      return (given?.[kind].value === undefined ? undefined : readRule(entry)) ?? DEFAULT_RULE;
    });
    return { organisations, members: this.#members, rules };
  }

  #organisation(name: string, entry: Entry, index: number): Organisation {
    this.places.set(`organisations,${index}`, entry);
    const keys = entry.keys(["name", "members", "policies"]);
    if (keys.name.isGiven && keys.name.text("a name") !== name) {
      keys.name.refuse("BAD_VALUE", {
        problem: "This differs from the key above, which is the organisation's name",
        fix: "Leave it out",
      });
    }
    for (const member of keys.members.items("a list of members, each with an account and roles")) {
      this.#member(name, member);
    }
    if (keys.policies.value === undefined) {
      this.places.set(`organisations,${index},policies,0`, entry);
      return { name, policies: defaultPolicies(name) };
    }
    const policies = keys.policies
      .entries("each policy under its name")
      .flatMap(([key, policy], number): NamedPolicy[] => {
        this.places.set(`organisations,${index},policies,${number}`, policy);
        const rule = readRule(policy);
        if (rule?.type === "gate") return [{ name: key, rule }];
        if (rule)
          policy.refuse("POLICY_NESTED", {
            problem: "An organisation's own policy must name principals: OR('A.admin')",
          });
        return [];
      });
    return { name, policies };
  }

  #member(organisation: string, entry: Entry): void {
    const keys = isJsonObject(entry.value) ? entry.keys(["account", "roles", "name"]) : undefined;
    const account = (keys?.account ?? entry).parsed("the member's address", ACCOUNT.read);
    const roles = keys?.roles.isGiven ? readRoles(keys.roles) : [];
    if (account === undefined) return;
    this.places.set(`members,${this.#members.length}`, entry);
    this.#members.push({ account, organisation, roles });
  }
}

export function readRoles(entry: Entry): Role[] {
  const wanted = `roles from ${ROLES.join(", ")}`;
  const given = (Array.isArray(entry.value) ? entry.items(wanted) : [entry]).flatMap((item) => {
    const words =
      item
        .text(wanted)
        ?.toLowerCase()
        .split(/[\s,;]+/)
        .filter(Boolean) ?? [];
    if (words.some((word) => !ROLES.some((role) => role === word))) item.expected(wanted);
    return words;
  });
  return ROLES.filter((role) => role !== "member" && given.includes(role));
}

/** A rule's text, or Fabric's `{ Type, Rule }`. */
export function readRule(entry: Entry): Policy | undefined {
  const keys = isJsonObject(entry.value) ? entry.keys(["type", "rule"]) : undefined;
  const rule = (keys?.rule ?? entry).parsed("a rule such as MAJORITY Admins or OR('A.admin')", parsePolicy);
  const type = rule?.type === "gate" ? "Signature" : "ImplicitMeta";
  if (rule && keys?.type.isGiven && keys.type.text(type)?.toLowerCase() !== type.toLowerCase()) {
    keys.type.expected(`${type}, which is this rule's type`);
  }
  return rule;
}
