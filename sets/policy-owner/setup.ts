/** A new PolicyOwner's state, as its constructor takes it and as a genesis holds it. */
import type { Address } from "../../base/address";
import { checkConsortium } from "../../consensus/policy/check";
import { findWitness } from "../../consensus/policy/evaluate";
import {
  encodeMember,
  encodeOrganisation,
  encodeRule,
  type FlatMember,
  type FlatNode,
  type FlatOrganisation,
} from "../../consensus/policy/flat";
import { ACTION_KINDS, type Consortium } from "../../consensus/policy/policy";
import { assertNoErrors } from "../../input/list/entry-checker";
import { encodeStorage } from "../../storage/encode";
import { compiledLayout } from "../compiled-layout";
import { POLICY_OWNER_CONTRACT } from "./layout";

type PerKind<Value> = [validators: Value, membership: Value, policies: Value];

export type PolicyOwnerArguments = [
  organisations: FlatOrganisation[],
  members: FlatMember[],
  rules: PerKind<FlatNode[]>,
  witnesses: PerKind<Address[]>,
];

/**
 * The arguments of PolicyOwner's constructor. Throws a `FindingsError` for a consortium that it would refuse.
 * @example ethers.deployContract("PolicyOwner", policyOwnerArguments(consortium))
 */
export function policyOwnerArguments(consortium: Consortium): PolicyOwnerArguments {
  assertNoErrors(checkConsortium(consortium));
  const rules = ACTION_KINDS.map((kind) => consortium.rules[kind]);
  return [
    consortium.organisations.map(encodeOrganisation),
    consortium.members.map(encodeMember),
    rules.map(encodeRule) as PerKind<FlatNode[]>,
    rules.map((rule) => findWitness(rule, consortium)) as PerKind<Address[]>,
  ];
}

/** The slots that the constructor would leave, but for the salt, which is the network's. It refuses the same consortia. */
export function policyOwnerStorage(consortium: Consortium): Map<bigint, bigint> {
  const [organisations, members, rules] = policyOwnerArguments(consortium);
  const recordOf = ({ name, policies }: FlatOrganisation): object => ({
    exists: true,
    memberCount: members.filter(({ organisation }) => organisation === name).length,
    policyNames: policies.map((policy) => policy.name),
    policies: new Map(policies.map((policy) => [policy.name, policy.rule])),
  });
  return encodeStorage(compiledLayout(POLICY_OWNER_CONTRACT), {
    _organisationNames: organisations.map(({ name }) => name),
    _organisations: new Map(organisations.map((organisation) => [organisation.name, recordOf(organisation)])),
    _accounts: members.map(({ account }) => account),
    _members: new Map(
      members.map(({ account, ...rest }, index) => [account, { ...rest, position: index + 1 }]),
    ),
    _rules: new Map(rules.entries()),
  });
}
