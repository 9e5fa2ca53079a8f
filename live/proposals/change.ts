/** From the changes that somebody asks for to the one call that a PolicyOwner takes for them. */
import { InputError, quote } from "../../base/errors";
import { repeatsIn } from "../../base/repeats";
import { option } from "../../base/terms";
import { wordsOf } from "../../base/words";
import type { ConsortiumChange, PoliciesChange } from "../../consensus/policy/change";
import {
  ACTION_KINDS,
  type Consortium,
  type ConsortiumMember,
  defaultPolicies,
  isPolicyName,
  type Policy,
  POLICY_LIMITS,
  ROLES,
} from "../../consensus/policy/policy";
import { parsePolicy, PolicySyntaxError } from "../../consensus/policy/text";
import { parseCheckedAddress } from "../../input/checked-address";
import { oneOf } from "../../input/option-checks";

interface MemberRequest {
  readonly account: string;
  readonly organisation: string;
  readonly roles: readonly string[];
}

interface PolicyRequest {
  readonly organisation: string;
  readonly name: string;
  /** Such as "OR('North.admin')". Without one, the policy is deleted. */
  readonly rule?: string | undefined;
}

/** A change of membership, or one of rules and policies. */
export interface ChangeRequest {
  /** Each gets its own among `policies`, or else Admins, which any one admin satisfies. */
  readonly addOrganisations?: readonly string[] | undefined;
  /** Their members go with them. */
  readonly removeOrganisations?: readonly string[] | undefined;
  /** New members, or present ones with other roles. */
  readonly addMembers?: readonly MemberRequest[] | undefined;
  readonly removeMembers?: readonly string[] | undefined;
  /** Such as `{ kind: "validators", rule: "MAJORITY Admins" }`. The other kinds are membership and policies. */
  readonly rules?: readonly { readonly kind: string; readonly rule: string }[] | undefined;
  readonly policies?: readonly PolicyRequest[] | undefined;
}

/** Nothing, if no change is asked for. */
export function changeFor(request: ChangeRequest, consortium: Consortium): ConsortiumChange | undefined {
  const { addOrganisations = [], removeOrganisations = [], addMembers = [], removeMembers = [] } = request;
  const added = addOrganisations.map((name) => nameIn(name, "addOrganisations"));
  const rules = (request.rules ?? []).map(({ kind, rule }) => ({
    kind: oneOf("kind of action", kind, ACTION_KINDS),
    rule: policyIn(rule, "rules"),
  }));
  const policies = (request.policies ?? []).map(policyOf);
  const names = consortium.organisations.map(({ name }) => name);
  const present = (name: string): string => {
    if (added.includes(name) || names.includes(name)) return name;
    throw new InputError("ORGANISATION_UNKNOWN", {
      problem: `There is no organisation ${quote(name, 32)}`,
      fix: `Choose from ${names.join(", ")}, or use ${option("addOrganisations")}`,
    });
  };
  for (const { organisation } of policies) present(organisation);

  if ([addOrganisations, removeOrganisations, addMembers, removeMembers].flat().length === 0)
    return rules.length + policies.length > 0 ? { kind: "policies", rules, policies } : undefined;
  if (rules.length > 0 || policies.some(({ organisation, rule }) => !added.includes(organisation) || !rule)) {
    throw new InputError("BAD_USAGE", {
      problem: "Membership and policies each have their own rule, so they need a proposal each",
      fix: "Admit an organisation before a rule names it, and retire it after none does",
    });
  }
  const removedOrganisations = removeOrganisations.map((name) =>
    present(nameIn(name, "removeOrganisations")),
  );
  const leavers = consortium.members.filter(({ organisation }) =>
    removedOrganisations.includes(organisation),
  );
  const named = removeMembers.map((text) => parseCheckedAddress(text, option("removeMembers"), "account"));
  const stranger = named.find((account) => !consortium.members.some((member) => member.account === account));
  if (stranger) {
    throw new InputError("NOT_A_MEMBER", {
      place: option("removeMembers"),
      problem: `${stranger} is not a member`,
      fix: "Check the address",
    });
  }
  const changedMembers = addMembers.map(memberOf);
  for (const { organisation } of changedMembers) present(organisation);
  const [repeated] = repeatsIn(changedMembers.map(({ account }) => account));
  if (repeated !== undefined) {
    throw new InputError("DUPLICATE_MEMBER", {
      problem: `${option("addMembers")} names ${repeated} twice`,
      fix: "Join its roles with +, as in North.admin+peer",
    });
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

function memberOf({ account, organisation, roles }: MemberRequest): ConsortiumMember {
  const wanted = roles.flatMap((text) => text.split(/[+,]/)).map((role) => oneOf("role", role, ROLES));
  return {
    account: parseCheckedAddress(account, option("addMembers"), "account"),
    organisation: nameIn(organisation, "addMembers"),
    roles: ROLES.filter((role) => role !== "member" && wanted.includes(role)),
  };
}

function policyOf({ organisation, name, rule: text }: PolicyRequest): PoliciesChange["policies"][number] {
  const rule = text === undefined ? undefined : policyIn(text, "policies");
  if (rule?.type === "implicitMeta") {
    throw new InputError("POLICY_NESTED", {
      place: option("policies"),
      problem: "an organisation's own policy must name principals, as in OR('North.admin')",
    });
  }
  return { organisation: nameIn(organisation, "policies"), name: nameIn(name, "policies"), rule };
}

function policyIn(text: string, field: keyof ChangeRequest): Policy {
  try {
    return parsePolicy(text);
  } catch (error) {
    if (!(error instanceof PolicySyntaxError)) throw error;
    throw new InputError(error.code, { ...wordsOf(error), place: option(field) });
  }
}

function nameIn(name: string, field: keyof ChangeRequest): string {
  if (isPolicyName(name)) return name;
  throw new InputError("POLICY_NAME_INVALID", {
    place: option(field),
    problem: `a name is 1 to ${POLICY_LIMITS.nameLength} of A-Z, a-z, 0-9, dots and hyphens`,
  });
}
