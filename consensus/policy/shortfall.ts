import type { Address } from "../../base/address";
import { findAssignment, signersAmong } from "./evaluate";
import {
  type ConsortiumMember,
  fits,
  type Gate,
  type ImplicitMeta,
  type Membership,
  namedPolicyOf,
  organisationsNeeded,
  type Policy,
  type Principal,
  principalsOf,
  type Term,
} from "./policy";
import { findSigners } from "./search";
import { formatPolicy } from "./text";

export interface Shortfall {
  /** "2 of 3 needed; have A.admin; still need B.admin or C.admin" */
  readonly summary: string;
  /** Members who have not approved, and whose approval could help. */
  readonly candidates: readonly ConsortiumMember[];
  /** Some of them whose approvals would be enough, with none to spare. Empty if nobody's would. */
  readonly sufficient: readonly ConsortiumMember[];
}

/** A term of the outermost gate, or an organisation. */
interface Part {
  readonly label: string;
  readonly isMet: boolean;
  readonly principals: readonly Principal[];
}

/** What `approvers` lack, or undefined if they satisfy `policy`. */
export function explainShortfall(
  policy: Policy,
  membership: Membership,
  approvers: Iterable<string>,
): Shortfall | undefined {
  const signers = signersAmong(membership, approvers);
  const assignmentWith = (more: readonly ConsortiumMember[]): Address[] | undefined => {
    const accounts = [...signers, ...more].map(({ account }) => account);
    return findAssignment(policy, membership, accounts);
  };
  if (assignmentWith([]) !== undefined) return undefined;

  const others = membership.members.filter((member) => !signers.includes(member));
  const complete = assignmentWith(others);
  let sufficient = others.filter(({ account }) => complete?.includes(account));
  for (const member of [...sufficient].reverse()) {
    const without = sufficient.filter((each) => each !== member);
    if (assignmentWith(without) !== undefined) sufficient = without;
  }

  const { length } = membership.organisations;
  const [needed, parts] =
    policy.type === "gate"
      ? [policy.threshold, termParts(policy, signers)]
      : [organisationsNeeded(policy, length), organisationParts(policy, membership, signers)];
  const wanted = parts.flatMap(({ isMet, principals }) => (isMet ? [] : principals));
  // One who fits only a term that already holds can still help, by freeing its signer for another.
  const couldHelp = (member: ConsortiumMember): boolean =>
    wanted.some((principal) => fits(member, principal)) ||
    (policy.type === "gate" &&
      principalsOf(policy).some((principal) => fits(member, principal)) &&
      countMet(termParts(policy, [...signers, member])) > countMet(parts));
  return {
    summary: summarise(needed, parts),
    candidates: others.filter((member) => sufficient.includes(member) || couldHelp(member)),
    sufficient,
  };
}

/** The gate's terms, with as many met at once as the signers can. */
function termParts(gate: Gate, signers: readonly ConsortiumMember[]): Part[] {
  let best: readonly (ConsortiumMember | undefined)[] = [];
  for (let threshold = 1; threshold <= gate.threshold; threshold++) {
    const found = findSigners({ ...gate, threshold }, signers);
    if (found === undefined) break;
    best = found;
  }
  let next = 0;
  const holds = (term: Term): boolean =>
    term.type === "gate" ? term.terms.filter(holds).length >= term.threshold : best[next++] !== undefined;
  return gate.terms.map((term) => ({
    label: formatPolicy(term).replaceAll("'", ""),
    isMet: holds(term),
    principals: principalsOf(term),
  }));
}

function organisationParts(
  { name }: ImplicitMeta,
  { organisations }: Membership,
  signers: readonly ConsortiumMember[],
): Part[] {
  return organisations.map((organisation) => {
    const rule = namedPolicyOf(organisation, name);
    const label = `${organisation.name}/${name}`;
    return rule === undefined
      ? { label: `${label} (not defined)`, isMet: false, principals: [] }
      : { label, isMet: findSigners(rule, signers) !== undefined, principals: principalsOf(rule) };
  });
}

function countMet(parts: readonly Part[]): number {
  return parts.filter(({ isMet }) => isMet).length;
}

function summarise(needed: number, parts: readonly Part[]): string {
  const have = parts.filter(({ isMet }) => isMet).map(({ label }) => label);
  const open = parts.filter(({ isMet }) => !isMet).map(({ label }) => label);
  const missing = needed - have.length;
  let rest = `${missing} of ${open.join(", ")}`;
  if (missing >= open.length) rest = open.join(" and ") || "an organisation";
  else if (missing === 1) rest = open.join(" or ");
  return `${needed} of ${parts.length} needed; have ${have.join(", ") || "none"}; still need ${rest}`;
}
