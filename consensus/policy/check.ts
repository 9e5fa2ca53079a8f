/** Refuses, with reasons, what the contract would refuse: above all, rules that would open it or lock it. */
import { ZERO_ADDRESS } from "../../base/address";
import { quote } from "../../base/errors";
import { errorFinding, type Finding, isError, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { closestName } from "../../base/suggest";
import { formatJsonPath, type JsonPath } from "../../input/json";
import { findWitness } from "./evaluate";
import {
  ACTION_KINDS,
  type Consortium,
  type Gate,
  isPolicyName,
  type Membership,
  namedPolicyOf,
  type Organisation,
  type Policy,
  POLICY_LIMITS,
  principalsOf,
  termsOf,
} from "./policy";
import { explainShortfall } from "./shortfall";
import { checkRuleStrength } from "./strength";
import { formatPolicy, parsePolicy, PolicySyntaxError } from "./text";

/**
 * Everything wrong with a consortium.
 * @param placeOf How findings name a path in it, such as `["members", 2]`.
 */
export function checkConsortium(
  consortium: Consortium,
  placeOf: (path: JsonPath) => string = formatJsonPath,
): Finding[] {
  const at = (path: JsonPath, faults: readonly Finding[]): Finding[] =>
    faults.map((fault) => ({ ...fault, path: placeOf(path) }));
  const { organisations, members, rules } = consortium;
  const findings = [
    ...at(["organisations"], sizeFaults(consortium)),
    ...organisations.flatMap((organisation, index) => [
      ...at(["organisations", index], organisationFaults(organisation, organisations.slice(0, index))),
      ...organisation.policies.flatMap((_, number) =>
        at(["organisations", index, "policies", number], namedPolicyFaults(organisation, number, consortium)),
      ),
    ]),
    ...members.flatMap((_, index) => at(["members", index], memberFaults(index, consortium))),
  ];
  // Whether a rule can be met is asked only of a sound membership, since the answer would otherwise mislead.
  const isSound = !findings.some(isError);
  for (const kind of ACTION_KINDS) {
    const faults = ruleFaults(rules[kind], consortium);
    if (isSound && faults.every(({ severity }) => severity !== "error"))
      faults.push(...lockFaults(kind, rules[kind], consortium));
    findings.push(...at(["rules", kind], faults));
  }
  if (findings.some(isError)) return findings;
  return [...findings, ...checkRuleStrength(consortium, (kind) => placeOf(["rules", kind]))];
}

function sizeFaults({ organisations, members }: Membership): Finding[] {
  if (organisations.length === 0) {
    return [
      errorFinding("NO_ORGANISATIONS", {
        problem: "There are no organisations",
        fix: "A consortium needs at least one",
      }),
    ];
  }
  return Object.entries({ organisations, members }).flatMap(([subject, { length }]) => {
    const limit = POLICY_LIMITS[subject as keyof Membership];
    const words = { problem: `There are ${length} ${subject}. The contract holds at most ${limit}` };
    return length > limit ? [errorFinding("CONSORTIUM_TOO_LARGE", words)] : [];
  });
}

function organisationFaults({ name, policies }: Organisation, earlier: readonly Organisation[]): Finding[] {
  const faults = nameFaults(name);
  if (earlier.some((other) => other.name === name)) {
    faults.push(
      errorFinding("DUPLICATE_ORGANISATION", {
        problem: `There is already an organisation called ${quote(name, 32)}`,
      }),
    );
  }
  if (policies.length > POLICY_LIMITS.namedPolicies) {
    const words = {
      problem: `An organisation may have at most ${POLICY_LIMITS.namedPolicies} named policies`,
      fix: "Leave out those that no rule uses",
    };
    faults.push(errorFinding("CONSORTIUM_TOO_LARGE", words));
  }
  return faults;
}

function namedPolicyFaults(organisation: Organisation, index: number, membership: Membership): Finding[] {
  const policy = organisation.policies[index];
  if (policy === undefined) return [];
  const { name, rule } = policy;
  const faults = [...nameFaults(name), ...gateFaults(rule, membership)];
  if (organisation.policies.findIndex((other) => other.name === name) < index) {
    faults.push(
      errorFinding("DUPLICATE_POLICY", {
        problem: `The policy ${quote(name, 32)} is defined twice`,
        fix: "Keep one",
      }),
    );
  }
  if (termsOf(rule).length > POLICY_LIMITS.namedPolicyNodes) {
    const words = {
      problem: `A named policy may have at most ${POLICY_LIMITS.namedPolicyNodes} gates and principals together`,
      fix: "Simplify it",
    };
    faults.push(errorFinding("POLICY_TOO_LARGE", words));
  }
  if (faults.length > 0) return faults;
  const subject = `${organisation.name}/${name}`;
  const stranger = principalsOf(rule).find((principal) => principal.organisation !== organisation.name);
  if (stranger !== undefined) {
    const words = {
      problem: `${subject} names ${formatPolicy(stranger)}, so one key can count for two organisations`,
      fix: "Check that this is meant",
    };
    faults.push(warning("POLICY_NAMES_OTHER_ORGANISATION", words));
  }
  if (findWitness(rule, membership) === undefined) {
    const words = {
      problem: `The members cannot meet ${subject}, ${formatPolicy(rule)}, so it never counts`,
      fix: "Check their roles",
    };
    faults.push(warning("NAMED_POLICY_UNREACHABLE", words));
  }
  return faults;
}

function memberFaults(index: number, membership: Membership): Finding[] {
  const member = membership.members[index];
  if (member === undefined) return [];
  const first = membership.members.slice(0, index).find(({ account }) => account === member.account);
  if (first !== undefined) {
    const words = {
      problem: `${member.account} is already a member of ${quote(first.organisation, 32)}`,
      fix: "List an account once, with all its roles",
    };
    return [errorFinding("DUPLICATE_MEMBER", words)];
  }
  if (member.account === ZERO_ADDRESS) {
    return [
      errorFinding("ZERO_ADDRESS", {
        problem: "Nobody holds the zero address",
        fix: "Give the member's account",
      }),
    ];
  }
  return unknownOrganisationFaults(member.organisation, membership);
}

function ruleFaults(rule: Policy, membership: Membership): Finding[] {
  if (rule.type === "gate") return gateFaults(rule, membership);
  const { organisations } = membership;
  const lacking = organisations.filter((each) => namedPolicyOf(each, rule.name) === undefined);
  if (lacking.length === 0) return [];
  if (lacking.length === organisations.length) {
    const names = organisations.flatMap(({ policies }) => policies.map(({ name }) => name));
    const words = {
      problem: `No organisation has a policy called ${quote(rule.name, 32)}`,
      fix: suggest(rule.name, names, "Define it"),
    };
    return [errorFinding("POLICY_NAME_UNKNOWN", words)];
  }
  const names = formatList(lacking.map(({ name }) => quote(name, 32)));
  const words = {
    problem: `${formatPolicy(rule)} counts ${names} in its total, but without a policy called ${rule.name} they can never agree`,
    fix: "Define it",
  };
  return [warning("NAMED_POLICY_MISSING", words)];
}

function gateFaults(rule: Gate, membership: Membership): Finding[] {
  const named = new Set(principalsOf(rule).map(({ organisation }) => organisation));
  const faults = [...named].flatMap((name) => unknownOrganisationFaults(name, membership));
  for (const term of termsOf(rule)) {
    if (term.type !== "gate") continue;
    const wayOut = `Ask for ${term.terms.length === 1 ? 1 : `1 to ${term.terms.length}`}.`;
    if (term.threshold < 1) {
      faults.push(
        errorFinding("POLICY_WOULD_OPEN", {
          problem: `${formatPolicy(term)} holds with no approval at all`,
          fix: wayOut,
        }),
      );
    } else if (term.threshold > term.terms.length) {
      faults.push(
        errorFinding("POLICY_WOULD_LOCK", { problem: `${formatPolicy(term)} can never hold`, fix: wayOut }),
      );
    }
  }
  if (faults.length > 0) return faults;
  try {
    // A rule that was built, not parsed, has not been held to the bounds yet.
    parsePolicy(formatPolicy(rule));
    return [];
  } catch (fault) {
    if (!(fault instanceof PolicySyntaxError)) throw fault;
    return [errorFinding(fault.code, fault)];
  }
}

function lockFaults(kind: string, rule: Policy, membership: Membership): Finding[] {
  const everyone = membership.members.map(({ account }) => account);
  const shortfall = explainShortfall(rule, membership, everyone);
  if (shortfall === undefined) return [];
  const words = {
    problem: `Even all members together could not meet the rule for ${kind}, ${formatPolicy(rule)}: ${shortfall.summary}`,
    fix: "Add members or roles, or ask for less",
  };
  return [errorFinding("POLICY_WOULD_LOCK", words)];
}

function unknownOrganisationFaults(name: string, { organisations }: Membership): Finding[] {
  const names = organisations.map((organisation) => organisation.name);
  if (names.includes(name)) return [];
  const words = {
    problem: `${quote(name, 32)} is named, but is not one of the organisations`,
    fix: suggest(name, names, "Add it, or stop naming it"),
  };
  return [errorFinding("ORGANISATION_UNKNOWN", words)];
}

function nameFaults(name: string): Finding[] {
  const words = {
    problem: `${quote(name, 32)} cannot be a name in a rule`,
    fix: `Use 1 to ${POLICY_LIMITS.nameLength} of A-Z, a-z, 0-9, dots and hyphens`,
  };
  return isPolicyName(name) ? [] : [errorFinding("POLICY_NAME_INVALID", words)];
}

function suggest(name: string, names: readonly string[], wayOut: string): string {
  // Any one letter is a single edit from any other.
  const near = name.length > 2 ? closestName(name, names) : undefined;
  const meant = names.find((each) => each.toLowerCase() === name.toLowerCase()) ?? near;
  return meant === undefined ? `${wayOut}.` : `${wayOut}, or did you mean ${quote(meant, 32)}?`;
}
