/**
 * How long real nodes take to make the next block once they are started. A node takes part only some time after its
 * start, and a few seconds decide in which of the doubling rounds it meets the others, so the answer is a range.
 */
import type { Address } from "../../base/address";
import { conditionsAfter, largestTeam } from "./conditions";
import { Contest } from "./contest";
import type { HeightRules, TimedIncident, Timeline } from "./height";

export interface SecondsRange {
  readonly least: number;
  readonly most: number;
}

/** From the start of a process to its part in consensus, as seen on Besu 26.8.0 and GoQuorum 24.4.1. */
export const START_SECONDS = {
  besu: { least: 15, most: 100 },
  goquorum: { least: 0, most: 15 },
} as const satisfies Record<string, SecondsRange>;

/** A proposer policy of the caller's own need not come round to those that are there. */
const MOST_ROUNDS = 1000;

export interface NodeStart {
  /** Those that are running are restarted. */
  readonly validators: readonly Address[];
  readonly at: number;
  readonly takesSeconds: SecondsRange;
}

/**
 * The seconds from the start to the next block. Nothing if it might never come.
 * @param until When to give up, for timers that have stopped doubling.
 */
export function waitRange(
  rules: HeightRules,
  timeline: Timeline,
  start: NodeStart,
  until?: number,
): SecondsRange | undefined {
  const { validators, at, takesSeconds } = start;
  const waitIfAllTake = (seconds: number): number => {
    const contest = new Contest(rules, withStart(timeline, start, seconds), 0);
    return Math.max(0, (contest.play(until).next().value?.decision.finalAt ?? Infinity) - at);
  };
  const waits = [waitIfAllTake(takesSeconds.least), waitIfAllTake(takesSeconds.most)];
  if (waits.includes(Infinity)) return undefined;
  const apart = validators.length > 1 ? waitIfFarApart(rules, timeline, start) : 0;
  return { least: Math.floor(Math.min(...waits)), most: Math.ceil(Math.max(...waits, apart)) };
}

/**
 * The quickest node runs on into later rounds while the slowest is still starting, and nothing is announced twice. So
 * the slowest may have to climb to the first round that it has seen begin, and on to one whose proposer is there.
 */
function waitIfFarApart(rules: HeightRules, timeline: Timeline, start: NodeStart): number {
  const { least, most } = start.takesSeconds;
  const conditions = withStart(timeline, start, 0).incidents.reduce(
    (before, { incident }) => conditionsAfter(before, incident, rules.members),
    timeline.conditions,
  );
  const working = largestTeam(conditions, rules.members);
  // If those that start are a quorum by themselves, the others may be too far ahead to propose for them.
  const starting = working.filter((one) => start.validators.includes(one));
  const team = new Set(starting.length >= rules.quorum ? starting : working);
  let climb = 0;
  const isLost = (round: number): boolean => climb <= most - least || !team.has(rules.proposerOf(round));
  for (let round = 0; round < MOST_ROUNDS && isLost(round); round++) {
    climb += rules.roundSeconds(round);
  }
  return most + climb;
}

/** What the timeline itself says of nodes that come back at that moment gives way to the time that it really takes. */
function withStart(timeline: Timeline, { validators, at }: NodeStart, seconds: number): Timeline {
  if (validators.length === 0) return timeline;
  const { conditions, incidents, opensAt } = timeline;
  const isReturn = ({ incident: { kind } }: TimedIncident): boolean =>
    kind === "online" || kind === "restart";
  const offline = opensAt < at ? conditions.offline : new Set([...conditions.offline, ...validators]);
  return {
    ...timeline,
    conditions: { ...conditions, offline },
    incidents: [
      ...incidents.filter((timed) => timed.at < at),
      { at, incident: { kind: "offline", validators } },
      ...incidents.filter((timed) => timed.at >= at && !isReturn(timed)),
      { at: at + seconds, incident: { kind: "online", validators } },
    ],
  };
}
