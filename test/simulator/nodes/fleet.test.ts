import { expect } from "chai";

import { chainToRehearse, rehearseOn } from "../../../rehearsal/rehearse";
import { randomPlan } from "../../support/random-plans";

const RUNS = Number(process.env.QUORATE_FUZZ_RUNS ?? 25);

describe("nodes that are told apart, and are alike", () => {
  it("make the same blocks in random plans as when they are not", async function () {
    this.timeout(RUNS * 2000);
    for (let seed = 1; seed <= RUNS; seed++) {
      const { genesis, members, plan } = randomPlan(seed);
      const outcomes = [];
      for (const isToldApart of [false, true]) {
        const parts = await chainToRehearse({ genesis });
        if (isToldApart) await parts.node.tellNodesApart();
        const { verdict, end, margin } = await rehearseOn(parts, plan, { members });
        outcomes.push({ verdict, end, margin });
      }
      expect(outcomes[1], JSON.stringify(plan)).to.deep.equal(outcomes[0]);
    }
  });
});
