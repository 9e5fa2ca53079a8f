/** What a {@link Contest} would decide, worked out directly for the heights in which all validators keep step. */
import type { Address } from "../../base/address";
import { type Conditions, largestTeam } from "./conditions";
import { type Decision, type HeightRules, LONGEST_WAIT_SECONDS, type Timeline, timestampAt } from "./height";

interface Team {
  readonly conditions: Conditions;
  readonly signers: readonly Address[];
  readonly isPresent: ReadonlySet<Address>;
}

const MAX_ROUNDS = 100_000;
const teams = new WeakMap<readonly Address[], Team>();

/** Whether messages take no time, nothing changes, and nobody holds a block back. */
export function keepsStep({ holdBack }: HeightRules, { opensAt, conditions, incidents }: Timeline): boolean {
  return (
    incidents.length === 0 &&
    conditions.delays.size === 0 &&
    (holdBack === undefined || holdBack.until <= opensAt)
  );
}

/** The first round whose proposer is in touch with a quorum makes the block. */
export function decideInStep(rules: HeightRules, { opensAt, conditions }: Timeline): Decision | undefined {
  const { signers, isPresent } = teamOf(rules.members, conditions);
  if (signers.length < rules.quorum) return undefined;
  let time = opensAt;
  for (let round = 0; round < MAX_ROUNDS && time <= opensAt + LONGEST_WAIT_SECONDS; round++) {
    const builder = rules.proposerOf(round);
    const timestamp = timestampAt(time, round);
    if (isPresent.has(builder) && !rules.isTooEarly?.(timestamp))
      return { builder, timestamp, round, finalAt: time, signers };
    time += rules.roundSeconds(round);
  }
  return undefined;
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
