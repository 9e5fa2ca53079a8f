/** Approval policies in Hyperledger Fabric's language, and the consortium that they speak of. */
import type { Address } from "../../base/address";

/** In the order of the contract's `Role`. Everyone is a `member`; the other roles must be held as such. */
export const ROLES = ["member", "admin", "client", "peer", "orderer"] as const;
export type Role = (typeof ROLES)[number];

/** In the order of the contract's `Kind`. */
export const ACTION_KINDS = ["validators", "membership", "policies"] as const;
export type ActionKind = (typeof ACTION_KINDS)[number];

/** The contract's bounds. */
export const POLICY_LIMITS = {
  depth: 8,
  gates: 20,
  principals: 64,
  organisations: 50,
  members: 256,
  namedPolicies: 8,
  namedPolicyNodes: 12,
  nameLength: 32,
} as const;

export interface Principal {
  readonly type: "principal";
  readonly organisation: string;
  readonly role: Role;
}

/** Holds when `threshold` of its terms do, with no signer filling two principals. */
export interface Gate {
  readonly type: "gate";
  readonly operator: "AND" | "OR" | "OutOf";
  readonly threshold: number;
  readonly terms: readonly Term[];
}

/** Counts the organisations whose own policy called `name` holds. */
export interface ImplicitMeta {
  readonly type: "implicitMeta";
  readonly operator: "ANY" | "ALL" | "MAJORITY";
  readonly name: string;
}

export type Term = Gate | Principal;
export type Policy = Gate | ImplicitMeta;

export interface ConsortiumMember {
  readonly account: Address;
  readonly organisation: string;
  readonly roles: readonly Role[];
}

export interface NamedPolicy {
  readonly name: string;
  readonly rule: Gate;
}

export interface Organisation {
  readonly name: string;
  readonly policies: readonly NamedPolicy[];
}

export interface Membership {
  readonly organisations: readonly Organisation[];
  readonly members: readonly ConsortiumMember[];
}

export interface Consortium extends Membership {
  readonly rules: Readonly<Record<ActionKind, Policy>>;
}

/** Whether an organisation or a named policy may be called this. */
export function isPolicyName(name: string): boolean {
  return /^[A-Za-z0-9.-]+$/.test(name) && name.length <= POLICY_LIMITS.nameLength;
}

export function fits(member: ConsortiumMember, { organisation, role }: Principal): boolean {
  return member.organisation === organisation && (role === "member" || member.roles.includes(role));
}

/** `term` and everything in it, in the order in which it is written. */
export function termsOf(term: Term): Term[] {
  return term.type === "gate" ? [term, ...term.terms.flatMap(termsOf)] : [term];
}

export function principalsOf(term: Term): Principal[] {
  return termsOf(term).filter((each) => each.type === "principal");
}

export function namedPolicyOf({ policies }: Organisation, name: string): Gate | undefined {
  return policies.find((policy) => policy.name === name)?.rule;
}

/** The policy that an organisation has if it defines none: any one of its admins speaks for it. */
/** Each organisation with the first of its admins, if it has any. */
export function adminsOf({
  organisations,
  members,
}: Membership): { name: string; admin: Address | undefined }[] {
  return organisations.map(({ name }) => ({
    name,
    admin: members.find(({ organisation, roles }) => organisation === name && roles.includes("admin"))
      ?.account,
  }));
}

export function defaultPolicies(organisation: string): NamedPolicy[] {
  const terms = [{ type: "principal", organisation, role: "admin" } as const];
  return [{ name: "Admins", rule: { type: "gate", operator: "OR", threshold: 1, terms } }];
}

/** How many of `total` organisations an implicit-meta rule needs. Never none, unlike in Fabric. */
export function organisationsNeeded({ operator }: ImplicitMeta, total: number): number {
  return Math.max(1, { ANY: 1, ALL: total, MAJORITY: Math.floor(total / 2) + 1 }[operator]);
}

export function byKind<Value>(
  valueOf: (kind: ActionKind, index: number) => Value,
): Record<ActionKind, Value> {
  const entries = ACTION_KINDS.map((kind, index) => [kind, valueOf(kind, index)]);
  return Object.fromEntries(entries) as Record<ActionKind, Value>;
}
