import { expect } from "chai";
import { zeroPadValue } from "ethers";
import { network } from "hardhat";

import { ZERO_ADDRESS } from "../../../base/address";
import { toWord } from "../../../base/hex";
import {
  accounts,
  Allowlist,
  deployment,
  named,
  revertText,
  validator,
  validators,
  VOTE_TO_ADD,
  VOTE_TO_REMOVE,
  WITHDRAW_VOTE,
} from "../../support/allowlist";
import {
  elementSlot,
  genesisStorage,
  memberSlot,
  originalBallotSlot,
  ownerSlot,
  predeploy,
  readStorage,
  skipToSeat,
} from "../../support/allowlist-storage";
import { call } from "../../support/transactions";

const { provider } = network;
const [a, b, c, d] = accounts(4) as [string, string, string, string];
const [v1, v2, v3, v4] = validators(4) as [string, string, string, string];
const x = named("candidate");

const start = (members: string[], initialValidators = [v1]) =>
  predeploy(provider, genesisStorage(members, initialValidators));
const refusal = async (members: string[], initialValidators: string[]) =>
  revertText((await call(provider, deployment(members, initialValidators))).output);

describe("allowlist: where it corrects the original", () => {
  it("reports an admission as passed, with the majority that was applied", async () => {
    const list = await start([a]);
    await list.send(a, VOTE_TO_ADD, b);
    expect(await list.attempt(a, "countVotes", b)).to.deep.equal({
      returned: [1, 1, true],
      events: [["AllowedAccount", b, true]],
    });
  });

  it("reports a removal with the majority that was applied", async () => {
    const list = await start([a, b, c, d]);
    for (const voter of [a, b, c]) await list.send(voter, VOTE_TO_REMOVE, d);
    expect(await list.attempt(d, "countVotes", d)).to.deep.equal({
      returned: [3, 3, true],
      events: [["AllowedAccount", d, false]],
    });
  });

  // The ends of the first page, and of a later one.
  for (const seat of [1, 159, 256, 511, 512]) {
    it(`voids a removed member's vote, and readmission does not bring it back (seat ${seat})`, async () => {
      const list = await start([a, b, c]);
      await skipToSeat(list, seat);
      await list.send(c, VOTE_TO_ADD, x);
      await list.elect(VOTE_TO_REMOVE, c, [a, b]);
      expect(await list.attempt(a, VOTE_TO_ADD, x)).to.deep.include({
        events: [["Vote", x, a, 1, 2, true, false]],
      });

      await list.elect(VOTE_TO_ADD, c, [a, b]);
      expect(await list.read("hasVoted", x, c)).to.equal(false);
      expect(await list.attempt(a, "countVotes", x)).to.deep.equal({ returned: [1, 2, false], events: [] });
      expect(await list.attempt(c, WITHDRAW_VOTE, x)).to.have.property("reverted");
      expect(await list.attempt(c, VOTE_TO_ADD, x)).to.deep.include({
        events: [["Vote", x, c, 2, 2, true, false]],
      });
    });
  }

  it("refuses a vote to admit the zero address", async () => {
    const list = await start([a]);
    expect(await list.attempt(a, VOTE_TO_ADD, ZERO_ADDRESS)).to.deep.equal({
      reverted: "account to be added cannot be 0",
    });
    expect(await list.attempt(a, "countVotes", ZERO_ADDRESS)).to.deep.equal({
      returned: [0, 1, false],
      events: [],
    });
  });

  it("refuses an initial account twice, with or without a validator", async () => {
    expect(await refusal([a, a], [v1, v2])).to.equal("initial accounts cannot repeat");
    expect(await refusal([a, b, a], [v1])).to.equal("initial accounts cannot repeat");
    expect(await refusal([a, b, b], [v1])).to.equal("initial accounts cannot repeat");
  });

  it("refuses an initial validator twice", async () => {
    expect(await refusal([a, b, c], [v1, v2, v2])).to.equal("initial validators cannot repeat");
  });

  it("names a zero address before a repeat, as the original does", async () => {
    expect(await refusal([a, a, ZERO_ADDRESS], [v1])).to.equal("initial accounts cannot be zero");
  });

  it("refuses to withdraw a vote that was never cast, or is already withdrawn", async () => {
    const list = await start([a, b]);
    const refused = { reverted: "sender has not voted for this account" };
    await list.send(b, VOTE_TO_ADD, x);
    expect(await list.attempt(a, WITHDRAW_VOTE, x)).to.deep.equal(refused);
    await list.send(b, WITHDRAW_VOTE, x);
    expect(await list.attempt(b, WITHDRAW_VOTE, x)).to.deep.equal(refused);
  });

  it("allows 256 validators and not 257, in the constructor as in activate", async () => {
    const tooMany = "number of validators cannot be larger than 256";
    expect(await refusal(accounts(257), validators(257))).to.equal(tooMany);

    const members = accounts(257);
    const list = await Allowlist.deploy(provider, members, validators(256));
    expect(await list.read("getValidators")).to.deep.equal(validators(256));
    expect(await list.read("validatorOf", members[255]!)).to.equal(validator(255));
    expect(await list.attempt(members[256]!, "activate", x)).to.deep.equal({ reverted: tooMany });
  });
});

describe("allowlist: on storage that the original left behind", () => {
  it("lets anyone activate a replaced validator, whose entry still names its old member", async () => {
    const stale = { [ownerSlot(v3)]: zeroPadValue(a, 32) };
    const list = await predeploy(provider, { ...genesisStorage([a, b], [v1]), ...stale });
    expect(await list.read("accountOf", v3)).to.equal(ZERO_ADDRESS);
    await list.send(b, "activate", v3);
    expect(await list.read("accountOf", v3)).to.equal(b);
    expect(await list.attempt(a, "activate", v3)).to.deep.equal({ reverted: "validator is already active" });
  });

  for (const [where, record] of [
    ["inside", 0x010001],
    ["beyond", 0x090001],
  ] as const) {
    it(`ignores the index of a member without a validator, which points ${where} the list`, async () => {
      const stale = {
        [memberSlot(c)]: toWord(record),
        [memberSlot(d)]: toWord(record),
        [ownerSlot(v3)]: zeroPadValue(c, 32),
      };
      const list = await predeploy(provider, { ...genesisStorage([a, b, c, d], [v1, v2]), ...stale });
      expect(await list.read("validatorOf", c)).to.equal(ZERO_ADDRESS);
      expect(await list.attempt(c, "deactivate")).to.deep.equal({
        reverted: "sender does not have an active validator",
      });

      await list.send(c, "activate", v3);
      await list.elect(VOTE_TO_REMOVE, d, [a, b, c]);
      expect(await readStorage(list, [a, b, c, d, v1, v2, v3], 4)).to.deep.equal(
        genesisStorage([a, b, c], [v1, v2, v3]),
      );
    });
  }

  it("does not take an index in the record of the zero address for a member or an owner", async () => {
    const stale = { [memberSlot(ZERO_ADDRESS)]: toWord(0x020000) };
    const list = await predeploy(provider, { ...genesisStorage([a, b, c, d], [v1, v2, v3]), ...stale });
    expect(await list.read("isAllowed", ZERO_ADDRESS)).to.equal(false);
    expect(await list.read("validatorOf", ZERO_ADDRESS)).to.equal(ZERO_ADDRESS);
    await list.send(d, "activate", v4);
    expect(await list.read("getValidators")).to.deep.equal([v1, v2, v3, v4]);
  });

  it("starts every ballot empty, whatever the original's ballots hold", async () => {
    const ballot = originalBallotSlot(x);
    const list = await predeploy(provider, {
      ...genesisStorage([a, b, c], [v1]),
      [ballot]: toWord(2),
      [elementSlot(ballot, 0)]: zeroPadValue(a, 32),
      [elementSlot(ballot, 1)]: zeroPadValue(b, 32),
    });
    expect(await list.attempt(a, "countVotes", x)).to.deep.equal({ returned: [0, 2, false], events: [] });
    await list.elect(VOTE_TO_ADD, x, [a, b]);
    expect(await list.read("tallyOf", x)).to.deep.equal([0, 3, false]);
  });
});
