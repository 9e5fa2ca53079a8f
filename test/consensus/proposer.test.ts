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

  it("passes the turn up the addresses and round again, also from a proposer that has left", () => {
    const address = (number: number) => `0x${String(number).padStart(40, "0")}`;
    const validators = [2, 4, 6].map(address);
    // By the parent's coinbase, from 0 to 7.
    const turns = ["246", "246", "462", "462", "624", "624", "246", "246"];
    for (const [parent, turn] of turns.entries()) {
      const proposerByRound = turn.split("").map((digit) => address(Number(digit)));
      expectProposers({ validators, parentCoinbase: address(parent), proposerByRound });
    }
  });

  it("needs two thirds of 1 to 16 validators", () => {
    for (const { validators, quorum, mayBeOffline } of thresholds) {
      expect([quorumSize(validators), offlineTolerance(validators)]).to.deep.equal([quorum, mayBeOffline]);
    }
  });
});
