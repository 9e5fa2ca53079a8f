/** Consortia, worked cases and random policies, for the evaluator and the contract alike. */
import fc from "fast-check";

import {
  byKind,
  type Consortium,
  type ConsortiumMember,
  defaultPolicies,
  type Gate,
  type Membership,
  type Policy,
  type Role,
  type Term,
} from "../../consensus/policy/policy";
import { parsePolicy } from "../../consensus/policy/text";
import { addressFor } from "./members";

export function member(label: string, organisation: string, ...roles: Role[]): ConsortiumMember {
  return { account: addressFor(label), organisation, roles };
}

export const organisation = (name: string) => ({ name, policies: defaultPolicies(name) });
export const gate = (text: string) => parsePolicy(text) as Gate;

/** `a`, `a2`, `b` and `c` are admins of A, A, B and C; `u` is a client of A. */
export const ABC: Membership = {
  organisations: ["A", "B", "C"].map(organisation),
  members: [
    member("a", "A", "admin"),
    member("a2", "A", "admin"),
    member("u", "A", "client"),
    member("b", "B", "admin"),
    member("c", "C", "admin"),
  ],
};

export function under(rule: string | Policy, membership: Membership = ABC): Consortium {
  return { ...membership, rules: byKind(() => (typeof rule === "string" ? parsePolicy(rule) : rule)) };
}

const ABCD = {
  organisations: [...ABC.organisations, organisation("D")],
  members: [...ABC.members, member("d", "D", "admin")],
};
const B_WITHOUT_ADMINS = {
  organisations: [organisation("A"), { name: "B", policies: [] }],
  members: ABC.members.slice(0, 4),
};

/** Fabric's own greedy walk fails the ninth, eleventh and fourteenth, and accepts the rules that are refused here. */
export const CASES: [rule: string, signers: string, verdict: "pass" | "fail" | "refused", Membership?][] = [
  ["AND('A.admin','B.admin')", "a b", "pass"],
  ["AND('A.admin','B.admin')", "a a2", "fail"],
  ["OR('A.member')", "u", "pass"],
  ["OutOf(2,'A.admin','B.admin','C.admin')", "c a", "pass"],
  ["AND('A.admin','A.admin')", "a a", "fail"],
  ["AND('A.admin','A.admin')", "a a2", "pass"],
  ["AND('A.member','A.admin')", "a", "fail"],
  ["AND('A.member','A.admin')", "u a", "pass"],
  ["AND('A.member','A.admin')", "a u", "pass"],
  ["AND('A.admin','A.member')", "a u", "pass"],
  ["AND(OR('A.admin','B.admin'),'B.admin')", "a b", "pass"],
  ["OR(AND('A.admin','B.admin'),AND('A.admin','C.admin'))", "a c", "pass"],
  ["AND(OR('A.admin',AND('B.admin','C.admin')),'B.admin')", "a b", "pass"],
  ["AND(OR('A.admin',AND('B.admin','C.admin')),'B.admin')", "a b c", "pass"],
  ["OutOf(0,'A.admin')", "", "refused"],
  ["OutOf(2,'A.admin')", "a a2", "refused"],
  ["MAJORITY Admins", "a b", "pass"],
  ["MAJORITY Admins", "a a2 b", "fail", ABCD],
  ["ALL Admins", "a b", "refused", B_WITHOUT_ADMINS],
  ["ANY Admins", "", "refused", { organisations: [], members: [] }],
];

export const accountsOf = (labels: string) => labels.split(" ").filter(Boolean).map(addressFor);

const principal = fc.record({
  type: fc.constant("principal" as const),
  organisation: fc.constantFrom("A", "A", "B", "C"),
  role: fc.constantFrom<Role>("member", "member", "admin", "admin", "peer"),
});

function randomGate(depth: number, width = 3): fc.Arbitrary<Gate> {
  const term = depth === 1 ? principal : fc.oneof(principal, randomGate(depth - 1, width));
  return fc
    .tuple(
      fc.array<Term>(term, { minLength: 1, maxLength: width }),
      fc.constantFrom("AND", "OR", "OutOf"),
      fc.nat(),
    )
    .map(([terms, operator, seed]) => {
      const threshold = { AND: terms.length, OR: 1, OutOf: 1 + (seed % terms.length) }[operator];
      return { type: "gate", operator, threshold, terms };
    });
}

/** Few organisations and overlapping roles, so that principals compete for signers. */
const CROWD = [
  member("1", "A", "admin"),
  member("2", "A", "admin", "peer"),
  member("3", "A"),
  member("4", "B", "admin"),
  member("5", "B", "peer"),
  member("6", "C", "admin", "peer"),
];

export const randomTrial = fc.record({
  rule: fc.oneof(
    { weight: 3, arbitrary: randomGate(3) },
    {
      weight: 1,
      arbitrary: fc.constantFrom("ANY", "ALL", "MAJORITY").map((word) => parsePolicy(`${word} Admins`)),
    },
  ),
  membership: fc.array(randomGate(2, 2), { minLength: 3, maxLength: 3 }).map((rules): Membership => ({
    organisations: rules.map((rule, index) => ({
      name: "ABC"[index]!,
      policies: [{ name: "Admins", rule }],
    })),
    members: CROWD,
  })),
  signers: fc.shuffledSubarray(CROWD),
});

/** Tries every way of seating the signers. */
export function bruteForce(
  rule: Policy,
  membership: Membership,
  signers: readonly ConsortiumMember[],
): boolean {
  if (rule.type === "implicitMeta") {
    const met = membership.organisations.map(({ policies }) =>
      policies.some((each) => each.name === rule.name && bruteForce(each.rule, membership, signers)),
    );
    const count = met.filter(Boolean).length;
    return { ANY: count > 0, ALL: count === met.length, MAJORITY: 2 * count > met.length }[rule.operator];
  }
  // Each set of signers, as a bit mask, that a term can use up in holding.
  const waysOf = (term: Term): number[] => {
    if (term.type === "principal") {
      return signers.flatMap(({ organisation, roles }, index) =>
        organisation === term.organisation && ["member", ...roles].includes(term.role) ? 1 << index : [],
      );
    }
    const byCount = [new Set([0]), ...term.terms.map(() => new Set<number>())];
    for (const ways of term.terms.map(waysOf)) {
      for (let count = term.terms.length - 1; count >= 0; count--) {
        for (const used of byCount[count]!) {
          for (const way of ways) if ((used & way) === 0) byCount[count + 1]!.add(used | way);
        }
      }
    }
    return [...(byCount[term.threshold] ?? [])];
  };
  return waysOf(rule).length > 0;
}
