/**
 * Finds a weaker rule that defeats a stronger one. Whoever meets the rule for membership can appoint members who meet
 * any other, and whoever meets the rule for policies can rewrite any other. So neither may ask for less than the rest.
 */
import { type Finding, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { findAssignment } from "./evaluate";
import {
  ACTION_KINDS,
  type ActionKind,
  type Consortium,
  type ConsortiumMember,
  type Membership,
  organisationsNeeded,
  type Policy,
} from "./policy";
import { formatPolicy } from "./text";

const POWERS = {
  membership: "replace the other members' keys",
  policies: "rewrite that rule",
} as const;

/** The question is as hard as satisfiability, so the search gives up after looking at this many members in all. */
const MOST_MEMBERS_TRIED = 20_000;

/** @param placeOf How findings name the weaker rule. */
export function checkRuleStrength(
  consortium: Consortium,
  placeOf: (kind: ActionKind) => string = (kind) => `rules.${kind}`,
): Finding[] {
  const { rules } = consortium;
  const ruleFor = (kind: ActionKind): string => `the rule for ${kind}, ${formatPolicy(rules[kind])}`;
  return (["membership", "policies"] as const).flatMap((kind) =>
    ACTION_KINDS.flatMap((other) => {
      const group = findGroup(rules[kind], rules[other], consortium);
      if (group === undefined) return [];
      const problem =
        group === "unknown"
          ? `There are too many ways to meet ${ruleFor(kind)}, to show that each also meets ${ruleFor(other)}. If one does not, those members can ${POWERS[kind]}`
          : `${formatList(group.map(({ organisation, roles }) => `${organisation}.${roles.join("+") || "member"}`))} can meet ${ruleFor(kind)}, without meeting ${ruleFor(other)}. They can ${POWERS[kind]}, and so get round it`;
      const fix = `Make the rule for ${kind} ask for at least as much`;
      return [warning("RULE_DEFEATED", { problem, fix }, placeOf(kind))];
    }),
  );
}

/** Members who meet `rule` but not `other`. Nothing if there are no such members. */
export function findGroup(
  rule: Policy,
  other: Policy,
  membership: Membership,
): ConsortiumMember[] | "unknown" | undefined {
  if (isPlainlyAsStrong(rule, other, membership)) return undefined;
  // Members with the same organisation and roles can stand in for each other, so a group is a count of each such class.
  const classes = classesOf(membership);
  const groupOf = (counts: readonly number[]): ConsortiumMember[] =>
    classes.flatMap((members, index) => members.slice(0, counts[index]));
  const signersFor = (policy: Policy, group: readonly ConsortiumMember[]): ConsortiumMember[] | undefined => {
    const assignment = findAssignment(
      policy,
      membership,
      group.map(({ account }) => account),
    );
    return assignment && group.filter(({ account }) => assignment.includes(account));
  };

  let tried = 0;
  const search = (fewest: readonly number[], most: readonly number[]): ReturnType<typeof findGroup> => {
    tried += membership.members.length;
    if (tried > MOST_MEMBERS_TRIED) return "unknown";
    const group = groupOf(most);
    const signers = signersFor(rule, group);
    if (signers === undefined || signersFor(other, groupOf(fewest))) return undefined;
    const rivals = signersFor(other, group);
    if (rivals === undefined) return signers;
    // A group that fails `other` has fewer of some class than the rivals. Each branch takes another for the first such.
    const floor = [...fewest];
    for (const [index, members] of classes.entries()) {
      const used = members.filter((member) => rivals.includes(member)).length;
      if (used <= (floor[index] ?? 0)) continue;
      const found = search([...floor], most.with(index, used - 1));
      if (found !== undefined) return found;
      floor[index] = used;
    }
    return undefined;
  };
  return search(
    classes.map(() => 0),
    classes.map(({ length }) => length),
  );
}

function isPlainlyAsStrong(rule: Policy, other: Policy, { organisations: { length } }: Membership): boolean {
  if (rule.type === "gate" || other.type === "gate") return formatPolicy(rule) === formatPolicy(other);
  return rule.name === other.name && organisationsNeeded(rule, length) >= organisationsNeeded(other, length);
}

function classesOf({ members }: Membership): ConsortiumMember[][] {
  const classes = new Map<string, ConsortiumMember[]>();
  for (const member of members) {
    const key = [member.organisation, ...member.roles.toSorted()].join(" ");
    classes.set(key, [...(classes.get(key) ?? []), member]);
  }
  return [...classes.values()];
}
