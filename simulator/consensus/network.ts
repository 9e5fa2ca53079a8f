/** The validators' nodes between one block and the next. It is a value, so a snapshot just keeps it. */
import type { Address } from "../../base/address";
import { ALL_WELL, type Conditions, conditionsAfter, conditionsAfterBlock } from "./conditions";
import { Contest } from "./contest";
import type { Decision, HeightRules, TimedIncident, Timeline } from "./height";
import { decideInStep, keepsStep } from "./short-cut";

export interface Network {
  /** As they were before `incidents`. */
  readonly conditions: Conditions;
  /** When the newest block became final, or the conditions last changed. */
  readonly since: number;
  /**
   * When round 0 of the next block began, if it has. A healthy simulated chain rests until it is asked for a block,
   * but the timers of a stalled one run on.
   */
  readonly openedAt: number | undefined;
  /** What has happened since then. The height is replayed from these whenever its outcome is wanted. */
  readonly incidents: readonly TimedIncident[];
}

export function networkAt(time: number): Network {
  return { conditions: ALL_WELL, since: time, openedAt: undefined, incidents: [] };
}

export function currentConditions(
  { conditions, incidents }: Network,
  members: readonly Address[],
): Conditions {
  return incidents.reduce((before, { incident }) => conditionsAfter(before, incident, members), conditions);
}

export function networkAfterIncident(
  network: Network,
  timed: TimedIncident,
  members: readonly Address[],
): Network {
  if (network.openedAt !== undefined && timed.at >= network.openedAt) {
    return { ...network, incidents: [...network.incidents, timed] };
  }
  return {
    ...network,
    since: timed.at,
    conditions: conditionsAfter(network.conditions, timed.incident, members),
  };
}

export function networkAfterBlock(
  network: Network,
  { finalAt, signers, builder }: Decision,
  members: readonly Address[],
): Network {
  // Nearly every block. Nothing happened during it, and no partition can have kept it from anyone.
  if (network.incidents.length === 0 && network.conditions.sides.size === 0) {
    return {
      conditions: network.conditions,
      since: finalAt,
      openedAt: undefined,
      incidents: network.incidents,
    };
  }
  const before = { ...network, incidents: network.incidents.filter(({ at }) => at < finalAt) };
  const atFinality = conditionsAfterBlock(currentConditions(before, members), signers[0] ?? builder, members);
  // A test can move the clock past a block that it has not yet asked for. What it did then comes before the next.
  const later = network.incidents.slice(before.incidents.length);
  const conditions = currentConditions({ ...network, conditions: atFinality, incidents: later }, members);
  return { conditions, since: later.at(-1)?.at ?? finalAt, openedAt: undefined, incidents: [] };
}

/** The block that the validators agree on, or nothing if they never will. */
export function decide(rules: HeightRules, timeline: Timeline, seed: number): Decision | undefined {
  if (keepsStep(rules, timeline)) return decideInStep(rules, timeline);
  return new Contest(rules, timeline, seed).play().next().value?.decision;
}
