import { expect } from "chai";

import { tallyOf } from "../../consensus/voting";
import { countAfter } from "../../live/vote-count";
import { validator } from "../support/allowlist";
import { rulesOf } from "../support/rules";

describe("the vote count where a transition lists the validators", () => {
  const [kept, dropped, candidate] = [0, 1, 2].map(validator) as any[];
  const before = { ...tallyOf([kept, dropped]), isExact: true };
  const parent = { number: 7, proposer: kept, vote: { address: candidate, add: true } } as any;
  const membersUnder = async (config) => countAfter(before, parent, await rulesOf(config)).members;

  it("has the parent's vote counted against the new list on Besu, where one of one carries it", async () => {
    const config = { qbft: {}, transitions: { qbft: [{ block: 8, validators: [kept] }] } };
    expect(await membersUnder(config)).to.have.members([kept, candidate]);
  });

  it("is the list alone on GoQuorum", async () => {
    const config = { isQuorum: true, qbft: {}, transitions: [{ block: 7, validators: [kept] }] };
    expect(await membersUnder(config)).to.deep.equal([kept]);
  });
});
