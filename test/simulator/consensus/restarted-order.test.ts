import { expect } from "chai";

import { seededRandom } from "../../../base/random";
import { ALL_WELL } from "../../../simulator/consensus/conditions";
import { Contest } from "../../../simulator/consensus/contest";
import { heightRulesAfter, NO_WORK, timersAfter } from "../../../simulator/consensus/height-rules";
import { decideInStep } from "../../../simulator/consensus/short-cut";
import { addressNamed } from "../../support/genesis-files";
import { rulesOf } from "../../support/rules";

/** The two orders differ only among addresses that begin with a letter. */
const lettered = (index: number, run: number) =>
  `0x${"abcdef"[index % 6]}${addressNamed(`${run} ${index}`).slice(3)}` as const;

describe("GoQuorum validators of which some have restarted", () => {
  it("agree on the same block message by message as the short cut does", async () => {
    const rulebook = await rulesOf({
      isQuorum: true,
      qbft: { blockperiodseconds: 1, requesttimeoutseconds: 2 },
    });
    const random = seededRandom(13);
    let delayed = 0;
    for (let run = 0; run < 60; run++) {
      const members = Array.from({ length: 4 + (run % 4) }, (_, index) => lettered(index, run)).sort();
      const parent = { number: 9, timestamp: 100, coinbase: members[run % members.length]! };
      const rules = heightRulesAfter(rulebook, parent, members, NO_WORK);
      const stoppedAt = new Map(members.filter(() => random() < 0.5).map((one) => [one, 5]));
      const timeline = {
        ...timersAfter(rulebook, parent),
        conditions: { ...ALL_WELL, stoppedAt },
        incidents: [],
      };
      const decision = decideInStep(rules, timeline);
      expect(new Contest(rules, timeline, 0).play().next().value?.decision, `run ${run}`).to.eql(decision);
      if (decision?.round !== 0) delayed++;
    }
    expect(delayed).to.be.within(5, 55);
  });
});
