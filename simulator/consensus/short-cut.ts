/** What a {@link Contest} would decide, worked out directly for the heights in which all validators keep step. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import { type Conditions, largestTeam } from "./conditions";
import {
  type Decision,
  type HeightRules,
  LONGEST_WAIT_SECONDS,
  proposerFor,
  type Timeline,
  timestampOfProposal,
  waitEndsAt,
} from "./height";

interface Team {
  readonly conditions: Conditions;
  readonly signers: readonly Address[];
  readonly isPresent: ReadonlySet<Address>;
}

const MAX_ROUNDS = 100_000;
const teams = new WeakMap<readonly Address[], Team>();

/** Whether messages take no time, nothing changes, and all validators start round 0 together. */
export function keepsStep(rules: HeightRules, { opensAt, conditions, incidents }: Timeline): boolean {
  if (incidents.length > 0 || conditions.delays.size > 0) return false;
  if (rules.holdBack === undefined) return true;
  return new Set(rules.members.map((member) => waitEndsAt(rules, member, opensAt))).size === 1;
}

/** The first round whose proposer is in touch with a quorum, and whose proposal is taken, makes the block. */
export function decideInStep(rules: HeightRules, timeline: Timeline): Decision | undefined {
  const { opensAt, proposesAt = opensAt, conditions } = timeline;
  const { signers, isPresent } = teamOf(rules.members, conditions);
  const { accepts } = rules;
  const [first] = signers;
  if (first === undefined || signers.length < rules.quorum) return undefined;
  const isDivided = rules.afterRestart !== undefined && conditions.stoppedAt.size > 0;
  let startsAt = waitEndsAt(rules, first, opensAt);
  const dueAt = Math.max(startsAt, proposesAt);
  for (let round = 0; round < MAX_ROUNDS && startsAt <= opensAt + LONGEST_WAIT_SECONDS; round++) {
    const [builder, waiting] = isDivided
      ? largestAgreeingGroup(signers, (one) => proposerFor(rules, conditions, one, round))
      : [rules.proposerOf(round), signers];
    const endsAt = startsAt + rules.roundSeconds(round);
    const finalAt = round === 0 || rules.rebuildsAt !== undefined ? Math.max(startsAt, dueAt) : startsAt;
    const timestamp = timestampOfProposal(rules, dueAt, finalAt, round);
    const backers =
      accepts && isPresent.has(builder)
        ? waiting.filter((one) => accepts(one, { builder, timestamp }))
        : waiting;
    const isBacked = isPresent.has(builder) && backers.length >= rules.quorum;
    if (finalAt < endsAt && isBacked && !rules.isRefused?.(timestamp))
      return { builder, timestamp, round, finalAt, signers: backers };
    startsAt = endsAt;
  }
  return undefined;
}

/** The proposer that most of the validators wait for, and those that do. Nobody, unless that one is among them. */
function largestAgreeingGroup(
  validators: readonly Address[],
  proposerOf: (validator: Address) => Address,
): [Address, readonly Address[]] {
  const camps = new Map<Address, Address[]>();
  for (const validator of validators) {
    const proposer = proposerOf(validator);
    camps.set(proposer, [...(camps.get(proposer) ?? []), validator]);
  }
  const led = [...camps].filter(([proposer, camp]) => camp.includes(proposer));
  return led.sort(([, a], [, b]) => b.length - a.length)[0] ?? [ZERO_ADDRESS, []];
}

/** Remembered, so that a long run of blocks shares one list of signers. */
function teamOf(members: readonly Address[], conditions: Conditions): Team {
  let team = teams.get(members);
  if (team?.conditions !== conditions) {
    const signers = largestTeam(conditions, members);
    teams.set(members, (team = { conditions, signers, isPresent: new Set(signers) }));
  }
  return team;
}
