/** Reads a consortium file: organisations, their members and named policies, and the rule for each kind of action. */
import { errorFinding, type Finding, isError } from "../../base/findings";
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
import type { Cursor } from "../../input/document/cursor";
import { readDocument } from "../../input/document/read";
import { anyOf, defined, sectionOf, TEXT } from "../../input/document/schema";
import { isJsonObject } from "../../input/json";
import { assertNoErrors } from "../../input/list/entry-checker";
import { addressField } from "../../input/list/fields";
import { reportLabelledSecrets, withholdSecret } from "../../input/list/secrets";
import type { Report } from "../../input/report";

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
  return readDocument(file, { screen: reportPossibleKeys }, (top, findings) => {
    const reader = new ConsortiumReader();
    const consortium = reader.read(top);
    if (!findings.some(isError))
      findings.push(...checkConsortium(consortium, (path) => (reader.places.get(path.join()) ?? top).place));
    if (strict) assertNoErrors(findings.map((found) => errorFinding(found.code, found, found.path)));
    return { consortium, findings };
  });
}

/** Nothing in this file is 32 bytes of hex, so such a value is refused before any message can quote it. */
function reportPossibleKeys(text: string, report: Report): void {
  reportLabelledSecrets(text, report);
  text.split(/\r*\n|\r/).forEach((line, index) => {
    const cell = { heading: "", text: line.replace(/(?:^|\s)#.*/, ""), line: () => index + 1 };
    withholdSecret(cell, undefined, report);
  });
}

class ConsortiumReader {
  /** Where the file has each part of the consortium, by its path there. */
  readonly places = new Map<string, Cursor>();
  readonly #members: ConsortiumMember[] = [];

  read(top: Cursor): Consortium {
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

  #organisation(name: string, entry: Cursor, index: number): Organisation {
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

  #member(organisation: string, entry: Cursor): void {
    const keys = isJsonObject(entry.value) ? entry.keys(["account", "roles", "name"]) : undefined;
    const account = (keys?.account ?? entry).parsed("the member's address", ACCOUNT.read);
    const roles = keys?.roles.isGiven ? readRoles(keys.roles) : [];
    if (account === undefined) return;
    this.places.set(`members,${this.#members.length}`, entry);
    this.#members.push({ account, organisation, roles });
  }
}

export function readRoles(entry: Cursor): Role[] {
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

const FABRIC_RULE = sectionOf({ Type: { enum: ["Signature", "ImplicitMeta"] }, Rule: TEXT }, ["Rule"]);
export const RULE = defined(
  "rule",
  anyOf({ ...TEXT, examples: ["MAJORITY Admins", "OR('North.admin')"] }, FABRIC_RULE.schema),
);

/** A rule's text, or Fabric's `{ Type, Rule }`. */
export function readRule(entry: Cursor): Policy | undefined {
  const keys = isJsonObject(entry.value) ? entry.keys(FABRIC_RULE.keys) : undefined;
  const rule = (keys?.Rule ?? entry).parsed("a rule such as MAJORITY Admins or OR('A.admin')", parsePolicy);
  const type = rule?.type === "gate" ? "Signature" : "ImplicitMeta";
  if (rule && keys?.Type.isGiven && keys.Type.text(type)?.toLowerCase() !== type.toLowerCase()) {
    keys.Type.expected(`${type}, which is this rule's type`);
  }
  return rule;
}
