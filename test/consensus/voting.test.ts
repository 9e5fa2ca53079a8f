import { expect } from "chai";

import { tallyAfter, tallyOf } from "../../consensus/voting";
import { rulesOf } from "../support/rules";
import { ownVector } from "../support/vectors";

describe("header voting", () => {
  for (const { name, epochlength, validators, steps } of ownVector("besu/voting.json")) {
    it(name, async () => {
      const { voting } = (await rulesOf({ qbft: { epochlength } })).engineAt(1);
      let tally = tallyOf(validators);
      for (const { block, coinbase, vote, validatorsAfter } of steps) {
        tally = tallyAfter(tally, { number: block, coinbase, vote: vote ?? undefined }, voting);
        expect(tally.members, `after block ${block}`).to.deep.equal(validatorsAfter);
      }
    });
  }
});
