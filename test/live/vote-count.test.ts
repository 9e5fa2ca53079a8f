import { expect } from "chai";

import { tallyOf } from "../../consensus/voting";
import { countAfter } from "../../live/vote-count";
import { validator } from "../support/allowlist";

describe("the vote count where a transition lists the validators", () => {
  const [kept, dropped, candidate] = [0, 1, 2].map(validator) as any[];
  const before = { ...tallyOf([kept, dropped]), isExact: true };
  const parent = { number: 7, proposer: kept, vote: { address: candidate, add: true } } as any;
  const membersUnder = (client) =>
    countAfter(before, parent, { client, epochLength: 100, override: [kept] }).members;

  it("has the parent's vote counted against the new list on Besu, where one of one carries it", () => {
    expect(membersUnder("besu")).to.have.members([kept, candidate]);
  });

  it("is the list alone on GoQuorum", () => {
    expect(membersUnder("goquorum")).to.deep.equal([kept]);
  });
});
