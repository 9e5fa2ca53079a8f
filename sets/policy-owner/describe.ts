import { InputError } from "../../base/errors";
import { toWord } from "../../base/hex";
import { checkConsortium } from "../../consensus/policy/check";
import { decodeMember, decodeOrganisation, decodeRule, type FlatNode } from "../../consensus/policy/flat";
import {
  type ActionKind,
  byKind,
  type Consortium,
  type ConsortiumMember,
} from "../../consensus/policy/policy";
import { formatPolicy } from "../../consensus/policy/text";
import { type PathReader, pathReader } from "../../storage/locate";
import { addressIn } from "../../storage/slots";
import { compiledLayout } from "../compiled-layout";
import type { StorageDecoder } from "../contract";
import { POLICY_OWNER_CONTRACT } from "./layout";
import { checkSalt } from "./salt";

/** In the form of a consortium file. */
export interface ConsortiumDescription {
  readonly organisations: readonly {
    readonly name: string;
    readonly members: readonly Pick<ConsortiumMember, "account" | "roles">[];
    readonly policies: Readonly<Record<string, string>>;
  }[];
  readonly rules: Readonly<Record<ActionKind, string>>;
}

export interface PolicyOwnerDescription extends ConsortiumDescription {
  /** How often the members or the rules have changed. */
  readonly policyVersion: number;
}

export const POLICY_OWNER_DECODER: StorageDecoder<PolicyOwnerDescription> = {
  describe: describePolicyOwner,
  answers: ({ policyVersion }) => [["policyVersion", [policyVersion]]],
  doubts(_, slots) {
    const salt = readerOf(slots)("_salt");
    return [...checkConsortium(consortiumIn(slots)), ...checkSalt(salt === 0n ? undefined : toWord(salt))];
  },
};

export function describeConsortium({ organisations, members, rules }: Consortium): ConsortiumDescription {
  return {
    organisations: organisations.map(({ name, policies }) => ({
      name,
      members: members
        .filter(({ organisation }) => organisation === name)
        .map(({ account, roles }) => ({ account, roles })),
      policies: Object.fromEntries(policies.map((policy) => [policy.name, formatPolicy(policy.rule)])),
    })),
    rules: byKind((kind) => formatPolicy(rules[kind])),
  };
}

/** Named values from a PolicyOwner's slots. Throws an `InputError` if they are not such as it would have written. */
export function describePolicyOwner(slots: ReadonlyMap<bigint, bigint>): PolicyOwnerDescription {
  return {
    ...describeConsortium(consortiumIn(slots)),
    policyVersion: Number(readerOf(slots)("_policyVersion")),
  };
}

function readerOf(slots: ReadonlyMap<bigint, bigint>): PathReader {
  return pathReader(compiledLayout(POLICY_OWNER_CONTRACT), slots);
}

/** Throws like {@link describePolicyOwner}. */
export function consortiumIn(slots: ReadonlyMap<bigint, bigint>): Consortium {
  const read = readerOf(slots);
  const itemsOf = (list: string): string[] => {
    const length = read(`${list}.length`);
    if (length > slots.size) throw damaged(`${list} counts ${length} items, in only ${slots.size} slots`);
    return Array.from({ length: Number(length) }, (_, index) => `${list}[${index}]`);
  };
  const nodesOf = (rule: string): FlatNode[] =>
    itemsOf(rule).map((node) => ({
      operator: read(`${node}.operator`),
      threshold: read(`${node}.threshold`),
      terms: read(`${node}.terms`),
      role: read(`${node}.role`),
      name: toWord(read(`${node}.name`)),
    }));

  const organisations = itemsOf("_organisationNames").map((item) => {
    const name = toWord(read(item));
    const policies = itemsOf(`_organisations[${name}].policyNames`)
      .map((policy) => toWord(read(policy)))
      .map((policy) => ({ name: policy, rule: nodesOf(`_organisations[${name}].policies[${policy}]`) }));
    return decodeOrganisation({ name, policies });
  });
  if (organisations.length === 0) throw damaged("It has no organisation, so nobody can act through it");
  const members = itemsOf("_accounts").map((item, index) => {
    const account = addressIn(read(item));
    const field = (name: string): bigint => read(`_members[${account}].${name}`);
    if (field("position") !== BigInt(index + 1)) throw damaged(`${account} is listed, but has no record`);
    return decodeMember({ account, organisation: toWord(field("organisation")), roles: field("roles") });
  });
  const rules = byKind((_, kind) => decodeRule(nodesOf(`_rules[${kind}]`)));
  return { organisations, members, rules };
}

function damaged(cause: string): InputError {
  const words = { problem: `The PolicyOwner's storage is damaged. ${cause}`, fix: "Generate it again" };
  return new InputError("POLICY_MALFORMED", words);
}
