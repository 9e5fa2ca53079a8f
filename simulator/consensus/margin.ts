/** How many more validators may fail, if the worst do. */
import type { Address } from "../../base/address";
import { type Conditions, largestTeam } from "./conditions";

export interface Margin {
  /** Below zero, how many must come back. */
  readonly margin: number;
  /** Present if fewer may fail than a count of them says: those that others need to pass messages on. */
  readonly relays?: readonly Address[];
}

/** Past this many sets of failures, the margin is what has been shown so far. */
const MOST_TRIES = 3000;

export function marginOf(conditions: Conditions, members: readonly Address[], quorum: number): Margin {
  const team = largestTeam(conditions, members);
  const spare = team.length - quorum;
  const apart = conditions.reach?.apart;
  const missedBy = (one: Address): number => team.filter((other) => apart?.get(one)?.has(other)).length;
  // To part two groups, all others must fail. Each group is among those that a member of the other misses.
  const mostMissed = apart ? Math.max(0, ...team.map(missedBy)) : 0;
  let tries = 0;
  for (let count = Math.max(1, team.length - 2 * mostMissed); count <= spare; count++) {
    for (const relays of choices(team, count)) {
      if (++tries > MOST_TRIES) return { margin: count - 1 };
      const without = { ...conditions, offline: new Set([...conditions.offline, ...relays]) };
      if (largestTeam(without, members).length < quorum) return { margin: count - 1, relays };
    }
  }
  return { margin: spare };
}

function* choices(items: readonly Address[], count: number): Generator<Address[]> {
  if (count === 0) yield [];
  else
    for (const [index, first] of items.entries())
      for (const rest of choices(items.slice(index + 1), count - 1)) yield [first, ...rest];
}
