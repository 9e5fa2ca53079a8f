/**
 * The order of changes that keeps the most margin: the smallest margin is as large as it can be, then the next, and so on.
 *
 * Exchanging two neighbouring changes alters only the set between them. So changes that cannot lower the margin go
 * before those that cannot raise it, and what is left to search is how additions and removals interleave on either
 * side. Validators differ only in being online or not, which makes that a walk across a small grid.
 */
import type { Address } from "../../base/address";
import { quorumSize } from "../../consensus/quorum";

/** One validator joins, one leaves, or both in the same block. */
export interface SetChange {
  readonly add?: Address | undefined;
  readonly remove?: Address | undefined;
}

export interface Headcount {
  readonly size: number;
  readonly online: number;
}

/** A way from some point to the end. `order` is linked, so that ways share their tails. */
interface PartialOrder<Change> {
  readonly cost: bigint;
  readonly order?: { readonly first: Change; readonly rest: PartialOrder<Change> };
}

/** How many more validators may fail. Below zero, how many are missing. */
export function marginOf({ size, online }: Headcount): number {
  return online - quorumSize(size);
}

export function headcountOf(validators: readonly Address[], offline: ReadonlySet<Address>): Headcount {
  return { size: validators.length, online: validators.filter((one) => !offline.has(one)).length };
}

export function setAfter(validators: readonly Address[], { add, remove }: SetChange): Address[] {
  return [...validators.filter((one) => one !== remove), ...(add ? [add] : [])].sort();
}

/** @param maxSize The most validators that there may be at once. The set at the end must fit it. */
export function safestOrder<Change extends SetChange>(
  validators: readonly Address[],
  changes: readonly Change[],
  offline: ReadonlySet<Address>,
  maxSize = Infinity,
): Change[] {
  const ofKind = (size: number, online: number): Change[] =>
    changes.filter((change) => {
      const effect = effectOf(change, offline);
      return effect.size === size && effect.online === online;
    });
  const [addOnline, dropOffline, dropOnline] = [ofKind(1, 1), ofKind(-1, 0), ofKind(-1, -1)];
  // In a full list, some that are online must leave early to make room.
  const excess = Math.max(0, validators.length + addOnline.length - dropOffline.length - maxSize);
  const stages = [
    [ofKind(0, 1)],
    [addOnline, dropOffline, dropOnline.slice(0, excess)],
    [ofKind(0, 0)],
    [dropOnline.slice(excess), ofKind(1, 0)],
    [ofKind(0, -1)],
  ];

  let count = headcountOf(validators, offline);
  return stages.flatMap((kinds) => {
    const order = interleave(count, kinds, offline, maxSize);
    for (const change of order) count = countAfter(count, change, offline);
    return order;
  });
}

/**
 * The fewest validators that must come online before any order is safe. The margin of the safest order is lowest at
 * its start or at its end, so only those two sets matter, and a validator that is in both helps both.
 */
export function fewestToStart(
  current: readonly Address[],
  wanted: readonly Address[],
  offline: ReadonlySet<Address>,
): Address[] {
  const missingFrom = (set: readonly Address[]): number => Math.max(0, -marginOf(headcountOf(set, offline)));
  const inBoth = current
    .filter((one) => offline.has(one) && wanted.includes(one))
    .slice(0, Math.max(missingFrom(current), missingFrom(wanted)));
  const onlyIn = (set: readonly Address[], other: readonly Address[]): Address[] =>
    set
      .filter((one) => offline.has(one) && !other.includes(one))
      .slice(0, Math.max(0, missingFrom(set) - inBoth.length));
  return [...inBoth, ...onlyIn(current, wanted), ...onlyIn(wanted, current)];
}

function interleave<Change extends SetChange>(
  start: Headcount,
  kinds: readonly (readonly Change[])[],
  offline: ReadonlySet<Address>,
  maxSize: number,
): Change[] {
  const total = kinds.flat().length;
  // A digit for each margin, wide enough to count every step: one step at a lower margin outweighs all above it.
  const digitBits = BigInt(total.toString(2).length);
  const costOf = (count: Headcount): bigint =>
    1n << (digitBits * BigInt(marginOf(start) + total - marginOf(count)));
  const known = new Map<string, PartialOrder<Change> | undefined>();

  function bestFrom(count: Headcount, taken: readonly number[]): PartialOrder<Change> | undefined {
    const key = taken.join();
    if (known.has(key)) return known.get(key);
    const choices = taken.flatMap((used, kind) => {
      const first = kinds[kind]?.[used];
      return first ? [{ first, next: taken.with(kind, used + 1) }] : [];
    });
    let best: PartialOrder<Change> | undefined = choices.length === 0 ? { cost: 0n } : undefined;
    for (const { first, next } of choices) {
      const after = countAfter(count, first, offline);
      const rest = after.size > 0 && after.size <= maxSize ? bestFrom(after, next) : undefined;
      if (rest === undefined) continue;
      const cost = costOf(after) + rest.cost;
      if (best === undefined || cost < best.cost) best = { cost, order: { first, rest } };
    }
    known.set(key, best);
    return best;
  }

  const order: Change[] = [];
  const noneTaken = kinds.map(() => 0);
  for (let link = bestFrom(start, noneTaken)?.order; link; link = link.rest.order) order.push(link.first);
  if (order.length < total) throw new RangeError("No order keeps the set from being empty or too large.");
  return order;
}

function effectOf({ add, remove }: SetChange, offline: ReadonlySet<Address>): Headcount {
  const isOnline = (one: Address | undefined): boolean => one !== undefined && !offline.has(one);
  return {
    size: Number(add !== undefined) - Number(remove !== undefined),
    online: Number(isOnline(add)) - Number(isOnline(remove)),
  };
}

function countAfter(count: Headcount, change: SetChange, offline: ReadonlySet<Address>): Headcount {
  const { size, online } = effectOf(change, offline);
  return { size: count.size + size, online: count.online + online };
}
