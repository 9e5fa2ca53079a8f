import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import fc from "fast-check";

import { blocksUntilBelow, type GasMove, inferGasTargets } from "../../consensus/gas-drift";
import { rehearse, rehearseLive, RpcClient } from "../../index";
import { createFrom } from "../support/created-network";
import { codesOf, messageOf } from "../support/rehearsal";
import { stopServing } from "../support/served-chain";
import { genesisWith, rejectionOf, startRpc } from "../support/simulator";
import { startChain, VALIDATORS } from "../support/watched-chain";

const [A, B, C, D] = VALIDATORS as [any, any, any, any];

/** A proposer's next limit, in plain numbers. */
function towards(limit: number, target = limit): number {
  const step = Math.floor(limit / 1024) - 1;
  return Math.min(limit + step, Math.max(limit - step, target));
}

describe("the gas limit's drift", () => {
  afterEach(stopServing);

  it("is forecast from the headers no later than it comes", () => {
    const target = fc.option(fc.integer({ min: 5000, max: 60_000 }), { nil: undefined });
    const property = fc.property(fc.array(target, { minLength: 4, maxLength: 4 }), (targets) => {
      const moves: GasMove[] = [];
      let limit = 40_000;
      const mine = () => {
        const turn = moves.length % 4;
        const from = BigInt(limit);
        limit = towards(limit, targets[turn]);
        moves.unshift({ proposer: VALIDATORS[turn]!, from, to: BigInt(limit) });
      };
      while (moves.length < 32) mine();
      const outlook = { gasLimit: BigInt(limit), proposers: [A, B, C, D] };
      const guessed = blocksUntilBelow({ ...outlook, targets: inferGasTargets(moves) }, 30_000n);
      const known = new Map(targets.flatMap((one, turn) => (one ? [[VALIDATORS[turn]!, BigInt(one)]] : [])));
      const exact = blocksUntilBelow({ ...outlook, targets: known }, 30_000n);

      while (limit >= 30_000 && moves.length < 3000) mine();
      expect(exact).to.equal(limit < 30_000 ? moves.length - 32 : undefined);
      expect(guessed ?? Infinity).to.be.at.most(exact ?? Infinity);
    });
    fc.assert(property, { seed: 13, numRuns: 60 });
  });

  it("leaves about 18 hours from the default genesis, and status names who causes it", async () => {
    const chain = await startChain("qbft contract", { targetGasLimits: { [B]: 5000n } });
    await chain.wait(20);
    const status = await chain.status();
    expect(status.verdict).to.equal("degraded");
    expect(status.gasDrift!.validators).to.deep.equal([B]);
    expect(status.gasDrift!.secondsLeft / 3600).to.be.within(17, 19);
    expect(messageOf(status, "GAS_LIMIT_FALLING")).to.include(B).and.include("target-gas-limit");
  });

  it("halts a chain where status and a rehearsal on a copy said that it would", async () => {
    const chain = await startChain("qbft contract", { gasLimit: 45_000n, targetGasLimits: { [B]: 5000n } });
    await chain.wait(20);
    const { gasDrift, chain: summary } = await chain.status();
    const onCopy = (steps: any[]) =>
      rehearseLive(new RpcClient(chain.node.url), { steps }, { now: chain.now });
    const [short, long] = [await onCopy([{ mine: 4 }]), await onCopy([{ mine: 5000 }])];
    expect([short.verdict, long.verdict]).to.deep.equal(["degraded", "halts"]);
    expect(codesOf(short)).to.include("GAS_LIMIT_FALLING");
    expect(long.reason).to.include("the block's gas limit");

    await chain.wait(10_000);
    const { number } = await chain.head();
    expect(long.end.number).to.equal(number);
    // The node's estimate of the call's gas may be a hundredth too high, which is ten turns.
    expect(summary!.head.number + gasDrift!.blocksLeft).to.be.within(number - 44, number);
    const halted = await chain.status();
    expect(halted.verdict).to.equal("stalled");
    expect(messageOf(halted, "GAS_LIMIT_FALLING")).to.include(B);
  });

  it("is no alarm once the target is reached, or while the others bring the limit back", async () => {
    const limit = 100_000_000n;
    for (const [targetGasLimits, expected] of [
      [{ [B]: limit - 150_000n }, []],
      [{ [B]: 2n * limit }, []],
      [{ [A]: limit, [B]: 5000n, [C]: limit, [D]: limit }, ["GAS_DIFFERS"]],
    ] as const) {
      const chain = await startChain("qbft header", { targetGasLimits });
      await chain.wait(40);
      const status = await chain.status();
      expect([status.verdict, status.gasDrift]).to.deep.equal(["healthy", undefined]);
      expect(codesOf(status).filter((code) => code.startsWith("GAS"))).to.deep.equal(expected);
    }
  });

  it("is taken from a network folder's configs", async () => {
    const { out } = await createFrom({});
    const setTarget = (node: number, line: string) => {
      const file = path.join(out, "nodes", `validator${node}`, "config.toml");
      writeFileSync(file, readFileSync(file, "utf8").replace(/^target-gas-limit.*$/m, line));
    };
    const run = () => rehearse({ steps: [{ mine: 8 }] }, { genesis: out });
    setTarget(1, "target-gas-limit = 0");
    expect((await run()).verdict).to.equal("safe");
    for (const node of [2, 3, 4]) setTarget(node, "");
    const drifting = await run();
    expect(drifting.verdict).to.equal("degraded");
    expect(messageOf(drifting, "GAS_LIMIT_FALLING")).to.match(/^validator1 lowers .* about 1[78] h/);
    setTarget(1, "target-gas-limit\u00a0= 5000");
    expect(messageOf(await run(), "FILE_INVALID")).to.include("no-break space");
  });

  it("refuses a target that no header may have, or one for no address", async () => {
    for (const targetGasLimits of [{ [A]: 4999 }, { [A]: 5000.5 }, { North: 5000 }]) {
      const refusal = await rejectionOf(startRpc({ genesis: genesisWith({}), targetGasLimits }));
      expect(refusal.code).to.equal("BAD_OPTION");
    }
  });
});
