/** The flags of `proposal create` that change the consortium itself. */
import { InputError, quote } from "../../../base/errors";
import { wordsOf } from "../../../base/words";
import type { ConsortiumChange, PoliciesChange } from "../../../consensus/policy/change";
import {
  ACTION_KINDS,
  type Consortium,
  type ConsortiumMember,
  defaultPolicies,
  isPolicyName,
  type Policy,
  POLICY_LIMITS,
  ROLES,
} from "../../../consensus/policy/policy";
import { parsePolicy, PolicySyntaxError } from "../../../consensus/policy/text";
import { oneOf } from "../../../input/option-checks";
import { parseAddressFlag } from "../../options/values";

export interface ChangeFlags {
  readonly addOrganisation?: readonly string[];
  readonly removeOrganisation?: readonly string[];
  readonly addMember?: readonly string[];
  readonly removeMember?: readonly string[];
  readonly rule?: readonly string[];
  readonly policy?: readonly string[];
}

export async function changeFrom(
  flags: ChangeFlags,
  consortium: Consortium,
): Promise<ConsortiumChange | undefined> {
  const { addOrganisation = [], removeOrganisation = [], addMember = [], removeMember = [] } = flags;
  const added = addOrganisation.map((name) => nameIn(name, "--add-organisation"));
  const rules = (flags.rule ?? []).map(ruleFrom);
  const policies = (flags.policy ?? []).map(policyFrom);
  const present = (name: string): string => {
    if ([...added, ...consortium.organisations.map((each) => each.name)].includes(name)) return name;
    const names = consortium.organisations.map((each) => each.name).join(", ");
    throw new InputError("ORGANISATION_UNKNOWN", {
      problem: `There is no organisation ${quote(name, 32)}`,
      fix: `Choose from ${names}, or use --add-organisation`,
    });
  };
  for (const { organisation } of policies) present(organisation);

  if ([addOrganisation, removeOrganisation, addMember, removeMember].flat().length === 0) {
    return rules.length + policies.length > 0 ? { kind: "policies", rules, policies } : undefined;
  }
  if (rules.length > 0 || policies.some(({ organisation, rule }) => !added.includes(organisation) || !rule)) {
    throw new InputError("BAD_USAGE", {
      problem:
        "Membership and policies each have their own rule, so they need a proposal each. Admit an organisation before a rule names it, and retire it after none does",
    });
  }
  const removedOrganisations = removeOrganisation.map((name) =>
    present(nameIn(name, "--remove-organisation")),
  );
  const leavers = consortium.members.filter(({ organisation }) =>
    removedOrganisations.includes(organisation),
  );
  const named = await Promise.all(removeMember.map((text) => parseAddressFlag(text, "--remove-member")));
  const stranger = named.find((account) => !consortium.members.some((member) => member.account === account));
  if (stranger)
    throw new InputError("NOT_A_MEMBER", {
      problem: `--remove-member: ${stranger} is not a member`,
      fix: "Check the address",
    });
  const changedMembers = await Promise.all(addMember.map(memberFrom));
  for (const [index, { account, organisation }] of changedMembers.entries()) {
    present(organisation);
    if (changedMembers.findIndex((other) => other.account === account) < index) {
      throw new InputError("DUPLICATE_MEMBER", {
        problem: `--add-member names ${account} twice`,
        fix: "Join its roles with +, as in North.admin+peer",
      });
    }
  }
  return {
    kind: "membership",
    addedOrganisations: added.map((name) => {
      const own = policies.flatMap(({ rule, ...policy }) =>
        rule && policy.organisation === name ? { name: policy.name, rule } : [],
      );
      return { name, policies: own.length > 0 ? own : defaultPolicies(name) };
    }),
    removedMembers: [...new Set([...named, ...leavers.map(({ account }) => account)])],
    changedMembers,
    removedOrganisations,
  };
}

async function memberFrom(text: string): Promise<ConsortiumMember> {
  const [organisation, roleList, account] = partsOf(
    text,
    /^([^=]+)\.([^.=]+)=(.*)$/s,
    "--add-member",
    "North.admin=0x…",
  );
  const roles = roleList.split(/[+,]/).map((role) => oneOf("role", role, ROLES));
  return {
    account: await parseAddressFlag(account, "--add-member"),
    organisation: nameIn(organisation, "--add-member"),
    roles: ROLES.filter((role) => role !== "member" && roles.includes(role)),
  };
}

function ruleFrom(text: string): PoliciesChange["rules"][number] {
  const [kind, rule] = partsOf(text, /^([^=]+)=(.*)$/s, "--rule", '"validators=MAJORITY Admins"');
  return { kind: oneOf("kind of action", kind, ACTION_KINDS), rule: policyIn(rule, "--rule") };
}

function policyFrom(text: string): PoliciesChange["policies"][number] {
  const [organisation, name, ruleText] = partsOf(
    text,
    /^([^/=]+)\/([^=]+)=(.*)$/s,
    "--policy",
    `"North/Admins=OR('North.admin')"`,
  );
  const rule = ruleText === "none" ? undefined : policyIn(ruleText, "--policy");
  if (rule?.type === "implicitMeta") {
    throw new InputError("POLICY_NESTED", {
      problem: "--policy: an organisation's own policy must name principals, as in OR('North.admin')",
    });
  }
  return { organisation: nameIn(organisation, "--policy"), name: nameIn(name, "--policy"), rule };
}

function partsOf(text: string, form: RegExp, flag: string, example: string): [string, string, string] {
  const [whole, first = "", second = "", third = ""] = form.exec(text) ?? [];
  if (whole === undefined)
    throw new InputError("BAD_USAGE", { problem: `${flag} cannot be read`, fix: `Write it like ${example}` });
  return [first.trim(), second.trim(), third.trim()];
}

function policyIn(text: string, flag: string): Policy {
  try {
    return parsePolicy(text);
  } catch (error) {
    throw error instanceof PolicySyntaxError
      ? new InputError(error.code, { ...wordsOf(error), place: flag })
      : error;
  }
}

function nameIn(name: string, flag: string): string {
  if (isPolicyName(name)) return name;
  const words = {
    place: flag,
    problem: `a name is 1 to ${POLICY_LIMITS.nameLength} of A-Z, a-z, 0-9, dots and hyphens`,
  };
  throw new InputError("POLICY_NAME_INVALID", words);
}
