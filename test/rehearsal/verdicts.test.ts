import { expect } from "chai";
import fc from "fast-check";

import { ZERO_ADDRESS } from "../../base/address";
import { rehearse, validatorControls, createSimulator } from "../../index";
import { soundGenesis, VALIDATORS } from "../support/genesis-files";
import { answering } from "../support/genesis-mistakes";
import { chainOf, codesOf, messageOf, validator } from "../support/rehearsal";
import { rejectionOf, rpcOf } from "../support/simulator";

const activate = (name: string) => ({ call: { from: name, function: "activate(address)", args: [name] } });

describe("a rehearsal's verdict", () => {
  const four = chainOf(4);

  it("is safe while every block comes in round 0 and one more validator may fail", async () => {
    const rehearsal = await four.run([{ mine: 6 }]);
    expect(rehearsal).to.deep.include({ verdict: "safe", passed: true, findings: [], quorum: 3, margin: 1 });
    expect(rehearsal.end).to.include({ number: 6, time: 12 });
  });

  it("names the step that raises the quorum beyond those online", async () => {
    const rehearsal = await four.run([
      { mine: 1203 },
      { offline: ["v3", "v4"] },
      activate("v4"),
      { mine: 10 },
    ]);
    expect(rehearsal).to.include({ verdict: "halts", causeStep: 3, passed: false, margin: -1 });
    expect(rehearsal.reason).to.equal(
      "Step 3 adds a fifth validator, so 4 must sign. Only 3 are online. " +
        "The chain stops after block 1,204, and no transaction can undo it.",
    );
    expect(messageOf(rehearsal, "CHAIN_HALTS")).to.include("any 1 of v3 and v4");
    expect(rehearsal.steps[3]).to.include({ status: "stalled", firstBlock: 1205, blockCount: 0 });
  });

  it("blames the step that lost the quorum, not a later one that made it worse", async () => {
    const { reason } = await four.run([{ mine: 1 }, { offline: ["v0", "v1"] }, { offline: "v2" }]);
    expect(reason).to.match(
      /^Step 2 takes v0 and v1 offline\. 3 of the 4 validators must sign\. Only 1 is online/,
    );
  });

  it("is degraded without margin, even before a turn is missed", async () => {
    const rehearsal = await four.run([{ offline: "v3" }, { mine: 2 }]);
    expect(rehearsal).to.include({ verdict: "degraded", passed: true, causeStep: 1 });
    expect(codesOf(rehearsal)).to.deep.equal(["NO_MARGIN", "VALIDATORS_ABSENT"]);
  });

  it("stays degraded after a missed turn, though the margin is back", async () => {
    const rehearsal = await four.run([{ offline: "v1" }, { mine: 2 }, { online: "all" }, { mine: 4 }]);
    expect(rehearsal).to.include({ verdict: "degraded", margin: 1, causeStep: 1 });
    expect(rehearsal.reason).to.include("Block 2 needed round 1 and took 6 s.");
    expect(codesOf(rehearsal)).to.deep.equal(["MARGIN_EXHAUSTED"]);
  });

  it("says why a repeat or the zero address in a contract's answer leaves no margin", async () => {
    for (const [last, code] of [
      [VALIDATORS[0]!, "VALIDATOR_REPEATED"],
      [ZERO_ADDRESS, "VALIDATOR_ZERO"],
    ] as const) {
      const genesis = soundGenesis();
      answering(...VALIDATORS, last)(genesis);
      const rehearsal = await rehearse({ steps: [{ mine: 1 }] }, { genesis });
      expect(rehearsal.reason).to.include(
        "4 of the 5 validators must sign. One entry is a repeat or zero, and adds no seal. 4 are online.",
      );
      expect(codesOf(rehearsal)).to.deep.equal(["NO_MARGIN", code]);
    }
  });

  it("tells a partition that leaves a quorum from one that does not", async () => {
    const even = await four.run([
      {
        partition: [
          ["v0", "v1"],
          ["v2", "v3"],
        ],
      },
      { mine: 1 },
    ]);
    expect(even.verdict).to.equal("halts");
    expect(messageOf(even, "CHAIN_HALTS")).to.include("Heal the partition");
    const uneven = await four.run([{ partition: [["v0"]] }, { mine: 2 }, "heal", { mine: 2 }]);
    expect(uneven.history.periods.map(({ cutOff }) => cutOff)).to.deep.equal([[], [validator(0)], []]);
  });

  it("shows a slow proposer lose its round", async () => {
    const { verdict, reason, history } = await four.run([
      { slow: { validators: "v0", seconds: 9.5 } },
      { mine: 1 },
    ]);
    expect({ verdict, round: history.rounds[0] }).to.deep.equal({ verdict: "degraded", round: 1 });
    expect(reason).to.include("Step 1 delays the messages of v0 by 9.5 s.");
  });

  it("explains the rounds that an empty-block period costs", async () => {
    const chain = chainOf(4);
    chain.genesis.config.qbft.emptyblockperiodseconds = 60;
    expect((await chain.run([{ mine: 2 }], {}, "26.5.0")).reason).to.include("holds an empty block back");
    expect((await chain.run([{ mine: 2 }])).verdict).to.equal("safe");
  });

  it("explains the rounds that IBFT 2.0 loses to a timeout below its period", async () => {
    const chain = chainOf(4, { engine: "ibft2", mode: "header" });
    Object.assign(chain.genesis.config.ibft2, { blockperiodseconds: 8, requesttimeoutseconds: 2 });
    const { verdict, reason } = await chain.run([{ mine: 4 }]);
    expect(verdict).to.equal("degraded");
    expect(reason).to.include("Raise requesttimeoutseconds").and.include("needed round 3 and took 14 s");
  });

  it("halts on a genesis whose contract gives no validators", async () => {
    const chain = chainOf(4);
    chain.genesis.alloc = {};
    const rehearsal = await chain.run([]);
    expect(rehearsal).to.deep.include({ verdict: "halts", causeStep: undefined, validators: [] });
    expect(rehearsal.reason).to.include("There is no code at").and.include("never makes a block");
  });

  it("is not given on a genesis for another engine", async () => {
    const chain = chainOf(4, { mode: "header" });
    chain.genesis.config = { chainId: 1, clique: {} };
    expect(await rejectionOf(chain.run([]))).to.include({ name: "InputError", code: "ENGINE_UNSUPPORTED" });
  });

  it("finds the halt that a long run of absent proposers brings, with a quorum online", async () => {
    const offline = Array.from({ length: 32 }, (_, index) => `v${index + 3}`);
    const rehearsal = await chainOf(100, { mode: "header" }).run([{ offline }, { mine: 10 }]);
    expect(rehearsal).to.include({ verdict: "halts", margin: 1, causeStep: 1 });
    expect(rehearsal.end.number).to.equal(3);
  });

  it("agrees with a plain model of QBFT on any outages", async () => {
    const outage = fc.record({ down: fc.uniqueArray(fc.nat(6), { maxLength: 3 }), blocks: fc.nat(9) });
    const chains = [1, 2, 3, 4, 5, 6, 7].map((count) => chainOf(count, { mode: "header" }));
    const property = fc.asyncProperty(
      fc.integer({ min: 1, max: 7 }),
      fc.array(outage, { maxLength: 4 }),
      async (count, outages) => {
        const blocks: object[] = [];
        let [proposer, timestamp, margin] = [-1, 0, count - Math.ceil((2 * count) / 3)];
        let isLate = false;
        for (const { down, blocks: wanted } of outages) {
          margin = count - down.filter((index) => index < count).length - Math.ceil((2 * count) / 3);
          for (let made = 0; made < wanted && margin >= 0; made++) {
            let round = 0;
            while (down.includes((proposer = (proposer + 1) % count))) round++;
            timestamp += 2 + 4 * (2 ** round - 1);
            isLate ||= round > 0;
            blocks.push({ timestamp, round, proposer: validator(proposer) });
          }
        }

        const steps = outages.flatMap(({ down, blocks: mine }) => [
          { online: "all" },
          ...down.map((index) => ({ offline: validator(index) })),
          { mine },
        ]);
        const { verdict, history } = await chains[count - 1]!.run(steps);
        expect(verdict).to.equal(margin < 0 ? "halts" : isLate || margin === 0 ? "degraded" : "safe");
        const made = [...history.blocks()];
        expect(made.map(({ timestamp, round, proposer }) => ({ timestamp, round, proposer }))).to.deep.equal(
          blocks,
        );
        expect([...history.proposers].map((index) => history.validators[index])).to.deep.equal(
          made.map((one) => one.proposer),
        );
        expect(history.periods.reduce((sum, period) => sum + period.blockCount, 0)).to.equal(made.length);
        expect(history.missedTurns.blocks).to.have.length(made.reduce((sum, { round }) => sum + round, 0));
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 80 });
  });
});

describe("an outage in a rehearsal", () => {
  const four = chainOf(4);
  const outage = [{ mine: 2 }, { offline: ["v0", "v1"] }, { wait: "1h" }, { online: ["v0", "v1"] }];

  it("says how slowly the chain recovers, and that a restart is quicker", async () => {
    const rehearsal = await four.run([...outage, { mine: 1 }]);
    expect(codesOf(rehearsal)).to.deep.equal(["SLOW_RECOVERY", "HALT_HEALED"]);
    expect(messageOf(rehearsal, "SLOW_RECOVERY")).to.include("another 1 h 8 min").and.include("is quicker");
    // Those that return reach round 10 after 4 × (2^10 − 1) seconds.
    const stall = {
      afterBlock: 2,
      step: 2,
      startedAt: 4,
      healedBy: 4,
      healedAt: 3604,
      resumedAt: 3604 + 4092,
    };
    expect(rehearsal.history.stalls[0]).to.include(stall);
  });

  it("warns of the slow recovery even if the plan does not wait for it", async () => {
    expect(codesOf(await four.run(outage))).to.include("SLOW_RECOVERY");
  });

  it("goes on at once after a restart of all", async () => {
    const rehearsal = await four.run([...outage, { restart: "all" }, { mine: 1 }]);
    expect(codesOf(rehearsal)).to.deep.equal(["HALT_HEALED"]);
    expect(rehearsal.end).to.include({ number: 3, time: 3604 });
  });

  it("makes the blocks, and the hashes, that the simulator makes", async () => {
    const simulator = await createSimulator({ genesis: four.genesis, clock: () => 0 });
    const controls = validatorControls(simulator);
    await controls.offline(validator(1));
    await controls.wait(61);
    const { end, history } = await four.run([{ offline: "v1" }, { wait: 61 }]);
    const head = await rpcOf(simulator)("eth_getBlockByNumber", "latest", false);
    expect(end).to.deep.equal({ number: Number(head.number), hash: head.hash, time: 61 });
    expect([...history.blocks()].at(-2)?.hash).to.equal(head.parentHash);
  });

  it("waits out years on a halted chain, but refuses to on a live one", async () => {
    const years = { wait: 5 * 365 * 86_400 };
    expect((await four.run([{ offline: "all" }, years, { mine: 5_000_000 }])).end.number).to.equal(0);
    expect((await rejectionOf(four.run([years]))).code).to.equal("PLAN_TOO_LONG");
  });

  it("fails if a member's account stands for its node, and names the node", async () => {
    const rehearsal = await four.run([{ offline: four.members[1]!.account }]);
    expect(rehearsal.passed).to.equal(false);
    expect(messageOf(rehearsal, "NOT_A_VALIDATOR")).to.include(`Write its validator, ${validator(1)}.`);
  });

  it("doubts an address that never validates", async () => {
    const rehearsal = await four.run([{ offline: "v5" }, { restart: "v5" }]);
    expect(codesOf(rehearsal)).to.deep.equal(["NOT_A_VALIDATOR"]);
  });
});

describe("a rehearsal's clock", () => {
  const chain = chainOf(4, { fork: "shanghai" });
  chain.genesis.config.transitions = { qbft: [{ block: 1_700_000_000, blockperiodseconds: 7 }] };
  const steps = [{ mine: 3 }];

  it("starts at the genesis, and says so if that leaves a timed change out", async () => {
    const rehearsal = await chain.run(steps);
    expect([...rehearsal.history.timestamps]).to.deep.equal([2, 4, 6]);
    expect(codesOf(rehearsal)).to.deep.equal(["START_TIME_ASSUMED"]);
  });

  it("starts where the plan says, unless the caller says otherwise", async () => {
    const plan = { start: "2030-01-01T00:00Z", steps };
    const planned = await rehearse(plan, chain);
    expect([...planned.history.timestamps]).to.deep.equal([1893456000, 1893456007, 1893456014]);
    expect((await rehearse(plan, { ...chain, startTime: 50 })).history.timestamps[0]).to.equal(50);
  });

  it("reports progress that only grows, and ends complete", async () => {
    const shares: number[] = [];
    const onProgress = (done: number, total: number) => void shares.push(done / total);
    await rehearse({ steps: [{ mine: 500 }, { wait: 10 }] }, { ...chain, onProgress });
    expect(shares).to.deep.equal(shares.toSorted((a, b) => a - b));
    expect(shares.filter((share) => share < 0.9)).to.have.length.above(5);
    expect(shares.at(-1)).to.equal(1);
  });
});
