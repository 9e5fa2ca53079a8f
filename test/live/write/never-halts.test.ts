import { expect } from "chai";
import fc from "fast-check";

import { noCounts, play, scenarios } from "../../support/random-changes";
import { stopSimulatedNetworks } from "../../support/simulated-network";

const RUNS = Number(process.env.QUORATE_FUZZ_RUNS ?? 3);
const SEED = Number(process.env.QUORATE_FUZZ_SEED ?? 1);

describe("random guarded changes, on random networks of nodes that differ", function () {
  this.timeout(RUNS * 60_000);

  it("never halt the chain with a mere yes, and most go through", async () => {
    const counts = noCounts();
    const property = fc.asyncProperty(scenarios, async (scenario) => {
      await play(scenario, counts).finally(stopSimulatedNetworks);
      expect(counts.halts).to.equal(0);
    });
    await fc.assert(property, { seed: SEED, numRuns: RUNS, unbiased: true, endOnFailure: true });
    if (process.env.QUORATE_FUZZ_RUNS) console.log(`      ${JSON.stringify(counts)}`);
    expect(counts.made).to.be.above(counts.refused);
  });

  it("do halt it once the guard is overridden", async () => {
    const counts = noCounts();
    const isLong = process.env.QUORATE_FUZZ_RUNS !== undefined;
    for (const scenario of fc.sample(scenarios, {
      seed: SEED,
      numRuns: isLong ? RUNS / 4 : 30,
      unbiased: true,
    })) {
      await play(scenario, counts, true).finally(stopSimulatedNetworks);
      if (counts.halts > 0 && !isLong) break;
    }
    if (isLong) console.log(`      ${JSON.stringify(counts)}`);
    expect(counts).to.include({ refused: 0 }).and.property("halts").above(0);
  });
});
