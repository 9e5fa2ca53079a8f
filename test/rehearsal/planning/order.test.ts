import { expect } from "chai";
import fc from "fast-check";

import type { Address } from "../../../base/address";
import { fewestToStart, safestOrder, type SetChange } from "../../../rehearsal/planning/order";
import { addressFor } from "../../support/members";

const POOL = Array.from({ length: 400 }, (_, index) => addressFor(`validator ${index}`));

interface Case {
  current: Address[];
  changes: SetChange[];
  offline: Set<Address>;
}

function marginIn(set: Address[], offline: Set<Address>) {
  const online = set.filter((one) => !offline.has(one)).length;
  let quorum = 1;
  while (3 * quorum < 2 * set.length) quorum++;
  return online - quorum;
}

function setsAlong(current: Address[], order: SetChange[]) {
  const sets = [current];
  for (const { add, remove } of order)
    sets.push([...sets.at(-1)!.filter((one) => one !== remove), ...(add ? [add] : [])]);
  return sets;
}

/** The margins that an order goes through, lowest first. */
function marginsOf({ current, offline }: Case, order: SetChange[]) {
  return setsAlong(current, order)
    .map((set) => marginIn(set, offline))
    .sort((one, other) => one - other);
}

function allOrders<T>(items: T[]): T[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((first, at) => allOrders(items.toSpliced(at, 1)).map((rest) => [first, ...rest]));
}

function bestOfAllOrders(given: Case, maxSize = Infinity) {
  return allOrders(given.changes)
    .filter((order) => setsAlong(given.current, order).every((set) => set.length <= maxSize))
    .map((order) => marginsOf(given, order))
    .reduce((best, margins) => {
      const at = margins.findIndex((margin, index) => margin !== best[index]);
      return at >= 0 && margins[at]! > best[at]! ? margins : best;
    });
}

const cases = (maxChanges: number, offlineWeight: number) =>
  fc
    .record({
      staying: fc.integer({ min: 0, max: 6 }),
      kinds: fc.array(fc.constantFrom("add", "add", "drop", "drop", "swap"), {
        maxLength: maxChanges,
        size: "max",
      }),
      isOffline: fc.array(
        fc.oneof(
          { arbitrary: fc.constant(false), weight: 3 },
          { arbitrary: fc.constant(true), weight: offlineWeight },
        ),
        { minLength: 20, maxLength: 20 },
      ),
    })
    .map(({ staying, kinds, isOffline }): Case => {
      let next = staying;
      const changes = kinds.map((kind) => ({
        add: kind === "drop" ? undefined : POOL[next++],
        remove: kind === "add" ? undefined : POOL[next++],
      }));
      return {
        current: [...POOL.slice(0, staying), ...changes.flatMap(({ remove }) => remove ?? [])],
        changes,
        offline: new Set(POOL.slice(0, next).filter((_, index) => isOffline[index])),
      };
    })
    .filter((given) => given.current.length > 0 && wantedIn(given).length > 0);

const wantedIn = ({ current, changes }: Case) => setsAlong(current, changes).at(-1)!;
const isPossible = (given: Case) => fewestToStart(given.current, wantedIn(given), given.offline).length === 0;

describe("the safest order of changes", () => {
  it("has the margins of the best of all orders", () => {
    fc.assert(
      fc.property(cases(6, 1).filter(isPossible), (given) => {
        const order = safestOrder(given.current, given.changes, given.offline);
        expect(order).to.have.members(given.changes);
        expect(marginsOf(given, order)).to.deep.equal(bestOfAllOrders(given));
      }),
      { seed: 5, numRuns: 400 },
    );
  });

  it("makes room in a full list", () => {
    const current = POOL.slice(0, 256);
    const changes = [0, 1, 2].flatMap((index) => [{ add: POOL[256 + index] }, { remove: POOL[index] }]);
    const given = { current, changes, offline: new Set(POOL.slice(0, 1)) };
    const order = safestOrder(current, changes, given.offline, 256);
    expect(Math.max(...setsAlong(current, order).map((set) => set.length))).to.equal(256);
    expect(marginsOf(given, order)).to.deep.equal(bestOfAllOrders(given, 256));
  });

  it("replaces all of 100 validators, a third of them offline, without losing the quorum", () => {
    const current = POOL.slice(0, 100);
    const changes = current.flatMap((remove, index) => [{ remove }, { add: POOL[100 + index] }]);
    const offline = new Set([...POOL.slice(0, 33), ...POOL.slice(100, 133)]);
    const order = safestOrder(current, changes, offline);
    expect(order).to.have.length(200);
    expect(marginsOf({ current, changes, offline }, order)[0]).to.equal(0);
  });
});

describe("the fewest validators to start", () => {
  it("make some order safe, and no smaller choice does", () => {
    fc.assert(
      fc.property(cases(4, 3), (given) => {
        const isSafeWith = (started: Address[]) => {
          const offline = new Set([...given.offline].filter((one) => !started.includes(one)));
          return bestOfAllOrders({ ...given, offline })[0]! >= 0;
        };
        const fewest = fewestToStart(given.current, wantedIn(given), given.offline);
        expect(isSafeWith(fewest)).to.equal(true);
        const smaller = [...given.offline]
          .reduce<Address[][]>((sets, one) => sets.flatMap((set) => [set, [...set, one]]), [[]])
          .filter((set) => set.length === fewest.length - 1);
        expect(smaller.filter(isSafeWith)).to.deep.equal([]);
      }),
      { seed: 6, numRuns: 300 },
    );
  });
});
