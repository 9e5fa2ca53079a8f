import { expect } from "chai";
import { toBeHex } from "ethers";
import fc from "fast-check";

import type { Address } from "../../../base/address";
import { ALL_WELL, conditionsAfter, type Incident } from "../../../simulator/consensus/conditions";
import { Contest } from "../../../simulator/consensus/contest";
import type { HeightRules, TimedIncident } from "../../../simulator/consensus/height";
import { decideInStep, keepsStep } from "../../../simulator/consensus/short-cut";

const address = (number: number) => toBeHex(number, 20) as Address;
const [A, B, C, D] = [1, 2, 3, 4].map(address) as [Address, Address, Address, Address];

function rulesFor(members: Address[], first = 0, timeoutSeconds = 4): HeightRules {
  return {
    members,
    quorum: Math.ceil((2 * members.length) / 3),
    proposerOf: (round) => members[(first + round) % members.length]!,
    roundSeconds: (round) => timeoutSeconds * 2 ** round,
  };
}

function finalities(rules: HeightRules, before: Incident[], incidents: TimedIncident[] = [], seed = 0) {
  const conditions = before.reduce(
    (now, incident) => conditionsAfter(now, incident, rules.members),
    ALL_WELL,
  );
  return [...new Contest(rules, { opensAt: 0, conditions, incidents }, seed).play()];
}

const offline = (...validators: Address[]): Incident => ({ kind: "offline", validators });
const slow = (delaySeconds: number, ...validators: Address[]): Incident => ({
  kind: "slow",
  validators,
  delaySeconds,
});
const partition = (...groups: Address[][]): Incident => ({ kind: "partition", groups });

describe("the contest for a height", () => {
  it("gives what the short cut gives, whenever that is taken", () => {
    const outcomes = new Set();
    // Numbers from 0, so that sets hold repeats and the zero address too.
    const members = fc.array(fc.nat(12).map(address), { minLength: 1, maxLength: 10, size: "max" });
    const some = fc.uniqueArray(fc.nat(12).map(address), { maxLength: 4 });
    fc.assert(
      fc.property(
        members,
        some,
        some,
        fc.nat(9),
        fc.nat(9),
        fc.nat(99),
        (set, down, apart, first, timeout, tenths) => {
          const isRefused = (timestamp: number) => timestamp < 995 + first;
          const wait = { until: 1000 + down.length, lookEverySeconds: 3, isInWholeLooks: first % 2 === 0 };
          const holdBack = tenths % 3 === 1 ? { ...wait, reasonAt: () => Infinity } : undefined;
          const rules = { ...rulesFor(set.toSorted(), first, timeout + 1), isRefused, holdBack };
          const conditions = [offline(...down), partition(apart)].reduce(
            (now, one) => conditionsAfter(now, one, set),
            ALL_WELL,
          );
          // Now and then the proposer acts late in round 0, or after it, as in IBFT 2.0.
          const proposesAt = tenths % 3 === 0 ? 1000 + first : undefined;
          const timeline = { opensAt: 1000 + tenths / 10, proposesAt, conditions, incidents: [] };
          expect(keepsStep(rules, timeline)).to.equal(true);
          const played = new Contest(rules, timeline, 0).play().next().value?.decision;
          expect(decideInStep(rules, timeline)).to.deep.equal(played);
          outcomes.add(played && Math.min(played.round, 2));
        },
      ),
      { seed: 5, numRuns: 1500 },
    );
    expect(outcomes).to.have.all.keys(undefined, 0, 1, 2);
  });

  // Validators go on after the first has finalised a block, as if that block never reached them.
  it("never finalises two blocks, and finalises one once the faults end", () => {
    let reproposals = 0;
    const schedules = fc.integer({ min: 3, max: 7 }).chain((count) => {
      const members = Array.from({ length: count }, (_, index) => address(index + 1));
      // A restart wipes a validator's memory, which QBFT survives only within its fault bound.
      const forgetful = fc.subarray(members.slice(0, Math.floor((count - 1) / 3)));
      const incident = fc.oneof(
        fc.subarray(members).map((group) => partition(group)),
        fc
          .tuple(fc.constantFrom(0, 0.3, 0.6, 2), fc.subarray(members))
          .map(([delay, some]) => slow(delay, ...some)),
        fc.record({ kind: fc.constantFrom("offline", "online", "restart"), validators: forgetful }),
      );
      const timed = fc.record({ at: fc.integer({ min: 0, max: 60 }).map((step) => step / 5), incident });
      return fc.tuple(
        fc.constant(members),
        fc.nat(6),
        fc.array(timed, { maxLength: 12, size: "max" }),
        fc.nat(),
      );
    });

    fc.assert(
      fc.property(schedules, ([members, first, faults, seed]) => {
        const repairs = [partition(), { kind: "online", validators: members } as const];
        const incidents = [
          ...faults.toSorted((a, b) => a.at - b.at),
          ...repairs.map((incident) => ({ at: 20, incident })),
        ];
        const rules = rulesFor(members, first, 3);
        const found = finalities(rules, [slow(0.3, ...members)], incidents, seed);
        expect(new Set(found.map(({ candidate }) => candidate)).size).to.equal(1);
        for (const { decision } of found) expect(decision.signers.length).to.be.at.least(rules.quorum);
        if (found.some(({ decision }) => decision.builder !== rules.proposerOf(decision.round)))
          reproposals++;
      }),
      { seed: 6, numRuns: 2000, unbiased: true },
    );
    expect(reproposals, "schedules that needed the prepared-block rule").to.be.above(50);
  });

  describe("when a partition cuts off the commits of round 0", () => {
    // Each hop takes 1 to 1.1 s, so all have prepared by 2.2 s and no commit lands before 3 s.
    const everyoneSlow = [slow(0.5, A, B, C, D)];
    const cut = [
      { at: 2.5, incident: partition([A], [B], [C], [D]) },
      { at: 3.9, incident: partition() },
    ];

    it("proposes the prepared block again, with its builder and its time", () => {
      const [{ decision }] = finalities(rulesFor([A, B, C, D]), everyoneSlow, cut) as [any];
      expect(decision).to.include({ builder: A, timestamp: 0, round: 1 });
    });

    it("builds another if every validator has forgotten it", () => {
      const restart = { at: 3.9, incident: { kind: "restart", validators: [A, B, C, D] } } as const;
      const [{ decision }] = finalities(rulesFor([A, B, C, D]), everyoneSlow, [...cut, restart]) as [any];
      expect(decision).to.include({ builder: A, timestamp: 4, round: 0 });
    });
  });

  it("finishes a block from messages in flight when the quorum has just gone", () => {
    const [found] = finalities(
      rulesFor([A, B, C, D]),
      [slow(0.5, A, B, C, D)],
      [{ at: 2.5, incident: offline(C, D) }],
    );
    expect(found?.decision).to.include({ builder: A, round: 0 });
  });

  it("plays the same way for the same seed, and another way for another", () => {
    const finalAt = (seed: number) =>
      finalities(rulesFor([A, B, C, D]), [slow(1, B, C)], [], seed)[0]!.decision.finalAt;
    expect(finalAt(1)).to.equal(finalAt(1)).and.not.equal(finalAt(2));
  });
});
