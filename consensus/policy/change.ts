/** The two ways in which a consortium changes, as PolicyOwner carries them out. */
import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import {
  decodeKind,
  decodeMember,
  decodeName,
  decodeNamedRule,
  decodeOrganisation,
  decodeRule,
  encodeMember,
  encodeName,
  encodeOrganisation,
  encodeRule,
  type FlatMember,
  type FlatNode,
  type FlatOrganisation,
} from "./flat";
import {
  ACTION_KINDS,
  type ActionKind,
  type Consortium,
  type ConsortiumMember,
  type Gate,
  type Organisation,
  type Policy,
} from "./policy";

export interface MembershipChange {
  readonly kind: "membership";
  readonly addedOrganisations: readonly Organisation[];
  readonly removedMembers: readonly Address[];
  /** New members, or present ones with other roles. */
  readonly changedMembers: readonly ConsortiumMember[];
  readonly removedOrganisations: readonly string[];
}

export interface PoliciesChange {
  readonly kind: "policies";
  readonly rules: readonly { readonly kind: ActionKind; readonly rule: Policy }[];
  /** One without a rule is deleted. */
  readonly policies: readonly {
    readonly organisation: string;
    readonly name: string;
    readonly rule: Gate | undefined;
  }[];
}

export type ConsortiumChange = MembershipChange | PoliciesChange;

type MembershipArguments = [FlatOrganisation[], Address[], FlatMember[], Hex[]];
type PoliciesArguments = [
  { kind: number | bigint; rule: FlatNode[] }[],
  { organisation: Hex; name: Hex; rule: FlatNode[] }[],
];

/** The contract's function for a change, and its arguments. */
export type ChangeCall =
  | { readonly name: "changeMembership"; readonly args: MembershipArguments }
  | { readonly name: "changePolicies"; readonly args: PoliciesArguments };

/** What the contract would hold afterwards, if it accepts the change. */
export function applyChange(consortium: Consortium, change: ConsortiumChange): Consortium {
  if (change.kind === "policies") {
    const organisations = consortium.organisations.map(({ name, policies }) => {
      const rules = new Map<string, Gate>(policies.map((policy) => [policy.name, policy.rule]));
      for (const policy of change.policies.filter(({ organisation }) => organisation === name)) {
        if (policy.rule === undefined) rules.delete(policy.name);
        else rules.set(policy.name, policy.rule);
      }
      return { name, policies: Array.from(rules, ([key, rule]) => ({ name: key, rule })) };
    });
    const rules = Object.fromEntries(change.rules.map(({ kind, rule }) => [kind, rule]));
    return { ...consortium, organisations, rules: { ...consortium.rules, ...rules } };
  }
  const members = consortium.members.filter(({ account }) => !change.removedMembers.includes(account));
  for (const member of change.changedMembers) {
    const index = members.findIndex(
      ({ account, organisation }) => account === member.account && organisation === member.organisation,
    );
    members[index < 0 ? members.length : index] = member;
  }
  const organisations = [...consortium.organisations, ...change.addedOrganisations].filter(
    ({ name }) => !change.removedOrganisations.includes(name),
  );
  return { ...consortium, organisations, members };
}

export function encodeChange(change: ConsortiumChange): ChangeCall {
  if (change.kind === "membership") {
    return {
      name: "changeMembership",
      args: [
        change.addedOrganisations.map(encodeOrganisation),
        [...change.removedMembers],
        change.changedMembers.map(encodeMember),
        change.removedOrganisations.map(encodeName),
      ],
    };
  }
  return {
    name: "changePolicies",
    args: [
      change.rules.map(({ kind, rule }) => ({ kind: ACTION_KINDS.indexOf(kind), rule: encodeRule(rule) })),
      change.policies.map(({ organisation, name, rule }) => ({
        organisation: encodeName(organisation),
        name: encodeName(name),
        rule: rule === undefined ? [] : encodeRule(rule),
      })),
    ],
  };
}

/** Throws for arguments that do not say what they would seem to. */
export function decodeChange(call: ChangeCall): ConsortiumChange {
  if (call.name === "changeMembership") {
    const [added, removed, changed, retired] = call.args;
    return {
      kind: "membership",
      addedOrganisations: Array.from(added, decodeOrganisation),
      removedMembers: Array.from(removed, (account) => account.toLowerCase() as Address),
      changedMembers: Array.from(changed, decodeMember),
      removedOrganisations: Array.from(retired, decodeName),
    };
  }
  const [rules, policies] = call.args;
  return {
    kind: "policies",
    rules: Array.from(rules, ({ kind, rule }) => ({ kind: decodeKind(kind), rule: decodeRule(rule) })),
    policies: Array.from(policies, ({ organisation, name, rule }) => ({
      organisation: decodeName(organisation),
      name: decodeName(name),
      rule: rule.length === 0 ? undefined : decodeNamedRule(rule),
    })),
  };
}
