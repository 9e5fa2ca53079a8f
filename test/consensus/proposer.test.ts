import { expect } from "chai";

import { proposerOf } from "../../consensus/proposer";
import { offlineTolerance, quorumSize } from "../../consensus/quorum";
import { itWithVector, ownVector } from "../support/vectors";

function expectProposers({ validators, parentCoinbase, proposerByRound }: any) {
  const proposers = proposerByRound.map((_: string, round: number) =>
    proposerOf(validators.toSorted(), parentCoinbase, round),
  );
  expect(proposers).to.deep.equal(proposerByRound);
}

describe("proposers and quorums", () => {
  const { besu, thresholds } = ownVector("besu/proposer.json");
  for (const vector of besu) it(`takes turns: ${vector.name}`, () => expectProposers(vector));

  itWithVector("takes turns as in Besu's tests", "besu/proposer.json", (vectors) =>
    vectors.besu.forEach(expectProposers),
  );

  it("needs two thirds of 1 to 16 validators", () => {
    for (const { validators, quorum, mayBeOffline } of thresholds) {
      expect([quorumSize(validators), offlineTolerance(validators)]).to.deep.equal([quorum, mayBeOffline]);
    }
  });
});
