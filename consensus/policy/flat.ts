/** A consortium as PolicyOwner takes and returns it. A rule is a flat tree in prefix order, as in Rules.sol. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Hex, ZERO_WORD } from "../../base/hex";
import {
  ACTION_KINDS,
  type ActionKind,
  type ConsortiumMember,
  type Gate,
  isPolicyName,
  type Organisation,
  type Policy,
  POLICY_LIMITS,
  ROLES,
  type Term,
  termsOf,
} from "./policy";

/** ABI decoders give every integer as a `bigint`. */
type Small = number | bigint;

export interface FlatNode {
  readonly operator: Small;
  readonly threshold: Small;
  readonly terms: Small;
  readonly role: Small;
  readonly name: Hex;
}

export interface FlatMember {
  readonly account: Address;
  readonly organisation: Hex;
  readonly roles: Small;
}

export interface FlatOrganisation {
  readonly name: Hex;
  readonly policies: { readonly name: Hex; readonly rule: FlatNode[] }[];
}

const OPERATORS = ["principal", "AND", "OR", "OutOf", "ANY", "ALL", "MAJORITY"] as const;
/** In the order of their bits. */
const HELD_ROLES = ROLES.slice(1);
const BLANK = { operator: 0, threshold: 0, terms: 0, role: 0, name: ZERO_WORD };

export function encodeName(name: string): Hex {
  if (!isPolicyName(name)) throw malformed("name");
  return `0x${Buffer.from(name).toString("hex").padEnd(64, "0")}`;
}

export function decodeName(word: Hex): string {
  const name = Buffer.from(word.slice(2), "hex").toString("latin1").replace(/\0+$/, "");
  if (!isPolicyName(name)) throw malformed("name");
  return name;
}

export function decodeKind(index: Small): ActionKind {
  const kind = ACTION_KINDS[Number(index)];
  if (kind === undefined) throw malformed("kind of action");
  return kind;
}

export function encodeRule(policy: Policy): FlatNode[] {
  if (policy.type === "implicitMeta") {
    return [{ ...BLANK, operator: OPERATORS.indexOf(policy.operator), name: encodeName(policy.name) }];
  }
  return termsOf(policy).map((term) =>
    term.type === "gate"
      ? {
          ...BLANK,
          operator: OPERATORS.indexOf(term.operator),
          threshold: term.threshold,
          terms: term.terms.length,
        }
      : { ...BLANK, role: ROLES.indexOf(term.role), name: encodeName(term.organisation) },
  );
}

/** Throws unless the nodes say exactly what the policy's text will: they may come from a stranger's proposal. */
export function decodeRule(nodes: readonly FlatNode[]): Policy {
  let next = 0;
  let gates = 0;
  const read = (): Policy | Term => {
    const node = nodes[next++];
    const operator = OPERATORS[Number(node?.operator)];
    const role = ROLES[Number(node?.role)];
    if (node === undefined || operator === undefined || role === undefined) throw malformed("rule");
    if (operator === "principal") return { type: operator, organisation: decodeName(node.name), role };
    if (operator === "ANY" || operator === "ALL" || operator === "MAJORITY") {
      return { type: "implicitMeta", operator, name: decodeName(node.name) };
    }
    if (++gates > POLICY_LIMITS.gates) throw malformed("rule");
    const terms = Array.from({ length: Number(node.terms) }, read).filter(
      (term) => term.type !== "implicitMeta",
    );
    const threshold = { AND: terms.length, OR: 1, OutOf: Number(node.threshold) }[operator];
    return { type: "gate", operator, threshold, terms };
  };
  const policy = read();
  if (policy.type === "principal" || spell(encodeRule(policy)) !== spell(nodes)) throw malformed("rule");
  return policy;
}

export function decodeNamedRule(nodes: readonly FlatNode[]): Gate {
  const rule = decodeRule(nodes);
  if (rule.type !== "gate") throw malformed("named policy");
  return rule;
}

export function encodeMember({ account, organisation, roles }: ConsortiumMember): FlatMember {
  const bits = HELD_ROLES.reduce((sum, role, bit) => sum | (Number(roles.includes(role)) << bit), 0);
  return { account, organisation: encodeName(organisation), roles: bits };
}

export function decodeMember({ account, organisation, roles }: FlatMember): ConsortiumMember {
  if (Number(roles) >> HELD_ROLES.length !== 0) throw malformed("set of roles");
  return {
    account: account.toLowerCase() as Address,
    organisation: decodeName(organisation),
    roles: HELD_ROLES.filter((_, bit) => (Number(roles) >> bit) & 1),
  };
}

export function encodeOrganisation({ name, policies }: Organisation): FlatOrganisation {
  return {
    name: encodeName(name),
    policies: policies.map((policy) => ({ name: encodeName(policy.name), rule: encodeRule(policy.rule) })),
  };
}

export function decodeOrganisation({ name, policies }: FlatOrganisation): Organisation {
  return {
    name: decodeName(name),
    policies: Array.from(policies, (policy) => ({
      name: decodeName(policy.name),
      rule: decodeNamedRule(policy.rule),
    })),
  };
}

function spell(nodes: readonly FlatNode[]): string {
  return Array.from(nodes, (node) => [
    node.operator,
    node.threshold,
    node.terms,
    node.role,
    node.name,
  ]).join();
}

function malformed(subject: string): InputError {
  return new InputError("POLICY_MALFORMED", {
    problem: `This is not a ${subject} that a policy owner would accept`,
  });
}
