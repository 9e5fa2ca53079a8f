/** Each place where the registry deliberately differs from the original, or deliberately does not. */
import { expect } from "chai";
import { concat, keccak256, MaxUint256 } from "ethers";
import { network } from "hardhat";

import { account, accounts } from "../../support/allowlist";
import { eventsOf, fakeKey, type KeyArguments, OWNER, Registry } from "../../support/registry";
import { MAX_DELAY, NO_KEY } from "../../support/registry-model";

const COMMIT = "commitValidatorCommittee";
const [a, b, c, d] = accounts(4) as [string, string, string, string];
const KEY_TAKEN = { reverted: "ValidatorPubKeyExists" };

describe("registry: safeguards", () => {
  let registry: Registry;

  /** Validator `index` has key `index` and weight `index + 1`, so weights show who is in a committee. */
  const add = (index: number) => registry.send("add", account(index), true, index + 1, ...fakeKey(index));
  const weights = async (view = "getValidatorCommittee") =>
    (await registry.read(view))[0].map((member: unknown[]) => member[1]);
  const asOwner = (name: string, ...args: unknown[]) => registry.attempt(OWNER, name, ...args);
  const takeKey = (owner: string, index: number) =>
    registry.attempt(owner, "changeValidatorKey", owner, ...fakeKey(index));
  const eventNames = async (name: string, ...args: unknown[]) =>
    eventsOf(await registry.send(name, ...args)).map((event) => event.slice(0, 2));

  async function removeAndCommit(...owners: string[]) {
    for (const owner of owners) await registry.send("remove", owner);
    await registry.send(COMMIT);
  }

  beforeEach("a, b and c are current", async () => {
    registry = await Registry.create(network.provider);
    for (const index of [0, 1, 2]) await add(index);
    await registry.send(COMMIT);
  });

  it("refuses a weight of zero, which would make nodes reject the committee", async () => {
    const refusal = { reverted: "InvalidInputValidatorWeight" };
    expect(await asOwner("add", d, true, 0, ...fakeKey(3))).to.deep.equal(refusal);
    expect(await asOwner("changeValidatorWeight", a, 0)).to.deep.equal(refusal);
  });

  it("commits any non-zero bytes as a key and proof, leaving their check to tools", async () => {
    const key = [NO_KEY[0][0], NO_KEY[0][1], `0x${"0".repeat(63)}1`];
    const proof = [NO_KEY[1][0], `0x${"0".repeat(31)}1`];
    await registry.sendFrom(a, "changeValidatorKey", a, key, proof);
    await registry.send(COMMIT);
    expect((await registry.read("getValidatorCommittee"))[0][0]).to.deep.equal([true, 1, key, proof]);
  });

  it("commits a frequency of zero, and the largest one, as the published interface allows", async () => {
    for (const frequency of [0, 2n ** 64n - 1n]) {
      await registry.send("updateLeaderSelection", frequency, true);
      await registry.send(COMMIT);
      expect((await registry.read("getValidatorCommittee"))[1]).to.deep.equal([frequency, true]);
    }
  });

  it("bounds the delay, since nothing cancels a pending commit", async () => {
    for (const delay of [MAX_DELAY + 1, 2n ** 64n, MaxUint256]) {
      expect(await asOwner("setCommitteeActivationDelay", delay)).to.deep.equal({
        reverted: "CommitteeActivationDelayTooLong",
      });
    }
    expect(await registry.read("MAX_COMMITTEE_ACTIVATION_DELAY")).to.equal(MAX_DELAY);
    await registry.send("setCommitteeActivationDelay", MAX_DELAY);
    const { blockNumber } = await registry.send(COMMIT);
    expect(await registry.read("validatorsCommitBlock")).to.equal(blockNumber + MAX_DELAY);
  });

  it("refuses to renounce ownership, after the usual owner check", async () => {
    expect(await registry.attempt(a, "renounceOwnership")).to.deep.equal({
      reverted: "Ownable: caller is not the owner",
    });
    expect(await asOwner("renounceOwnership")).to.deep.equal({ reverted: "OwnershipCannotBeRenounced" });
  });

  it("lets a validator undo the owner's deactivation, and the last leader block a commit", async () => {
    for (const owner of [a, b, c]) await registry.send("changeValidatorActive", owner, false);
    expect(await asOwner(COMMIT)).to.deep.equal({ reverted: "NoActiveLeader" });
    await registry.sendFrom(b, "changeValidatorActive", b, true);
    await registry.send(COMMIT);
    expect(await weights()).to.deep.equal([2]);
  });

  describe("a replaced key", () => {
    it("stays its holder's until the commit that drops it is current", async () => {
      await registry.send("setCommitteeActivationDelay", 10);
      await takeKey(a, 10);
      expect(await registry.read("validatorPubKeyHashes", keccak256(concat(fakeKey(0)[0])))).to.equal(false);
      expect(await takeKey(b, 0)).to.deep.equal(KEY_TAKEN);
      expect(await asOwner("add", d, true, 1, ...fakeKey(0))).to.deep.equal(KEY_TAKEN);

      await registry.send(COMMIT);
      await registry.mine(8);
      expect(await takeKey(b, 0)).to.deep.equal(KEY_TAKEN);
      await registry.mine(1);
      expect(await takeKey(b, 0)).to.have.property("events");
    });

    it("stays in its commit, with its proof, however often the draft's key changes", async () => {
      await registry.send("setCommitteeActivationDelay", 100);
      const firstKeyOf = async (view: string) => (await registry.read(view))[0][0].slice(2);
      let current = fakeKey(0);
      for (let round = 1; round <= 4; round++) {
        const pending: KeyArguments = [fakeKey(10 * round)[0], fakeKey(1)[1]];
        await takeKey(a, 10 * round);
        await registry.send("changeValidatorKey", a, ...pending);
        await registry.send(COMMIT);
        await takeKey(a, 10 * round + 1);
        await takeKey(a, 10 * round + 2);
        expect(await firstKeyOf("getValidatorCommittee")).to.deep.equal(current);
        expect(await firstKeyOf("getNextValidatorCommittee")).to.deep.equal(pending);
        await registry.mine(100);
        current = pending;
      }
    });

    it("is reserved by a pending commit, and not by the draft alone", async () => {
      await registry.send("setCommitteeActivationDelay", 100);
      await takeKey(a, 10);
      await registry.send(COMMIT);
      await takeKey(a, 11);
      await takeKey(a, 12);
      expect(await takeKey(b, 10)).to.deep.equal(KEY_TAKEN);
      expect(await takeKey(b, 11)).to.have.property("events");
    });

    it("is reserved for an inactive record too, whose holder may take it back", async () => {
      await registry.send("changeValidatorActive", a, false);
      await registry.send(COMMIT);
      await takeKey(a, 10);
      expect(await takeKey(b, 0)).to.deep.equal(KEY_TAKEN);
      expect(await takeKey(a, 0)).to.have.property("events");
    });
  });

  describe("a removed record", () => {
    const edits = [
      ["remove"],
      ["changeValidatorActive", true],
      ["changeValidatorLeader", true],
      ["changeValidatorWeight", 0],
      ["changeValidatorKey", ...fakeKey(1)],
    ] as [string, ...unknown[]][];

    it("can be neither edited nor replaced while its removal is in the draft or pending", async () => {
      await registry.send("setCommitteeActivationDelay", 100);
      for (const stage of [["remove", a], [COMMIT]] as [string, ...unknown[]][]) {
        await registry.send(...stage);
        for (const [name, ...args] of edits) {
          expect(await asOwner(name, a, ...args), name).to.deep.equal({
            reverted: "ValidatorRemovalPending",
          });
        }
        expect(await asOwner("add", a, true, 1, ...fakeKey(9))).to.deep.equal({
          reverted: "ValidatorOwnerExists",
        });
        expect(await asOwner("add", d, true, 1, ...fakeKey(0))).to.deep.equal(KEY_TAKEN);
      }
    });

    it("is deleted by any edit once its removal is current, whatever the edit asks", async () => {
      for (const [name, ...args] of edits) {
        await removeAndCommit(a);
        expect(await asOwner(name, a, ...args), name).to.deep.equal({ events: [["ValidatorDeleted", a]] });
        await add(0);
      }
    });

    it("gives up its address to `add`, and the new record starts afresh at the end", async () => {
      await removeAndCommit(a);
      expect(await eventNames("add", a, false, 7, ...fakeKey(0))).to.deep.equal([
        ["ValidatorDeleted", a],
        ["ValidatorAdded", a],
      ]);
      const [latest, nothing] = [
        [true, false, false, 7, ...fakeKey(0)],
        [false, false, false, 0, ...NO_KEY],
      ];
      expect(await registry.read("validators", a)).to.deep.equal([2, 2, 0, latest, nothing, nothing]);
    });

    it("gives up its key to `add`, even when the address is another removed record's", async () => {
      await removeAndCommit(a, b);
      expect(await takeKey(c, 1)).to.deep.equal(KEY_TAKEN);
      expect(await eventNames("add", a, true, 1, ...fakeKey(1))).to.deep.equal([
        ["ValidatorDeleted", a],
        ["ValidatorDeleted", b],
        ["ValidatorAdded", a],
      ]);
      expect(await registry.read("numValidators")).to.equal(2);
    });
  });

  describe("the order of a committee", () => {
    it("changes with the next commit, not with a deletion", async () => {
      await removeAndCommit(a);
      await registry.send("remove", a);
      expect(await registry.read("validatorOwners", 0)).to.equal(c);
      expect(await weights()).to.deep.equal([2, 3]);
      await registry.send(COMMIT);
      expect(await weights()).to.deep.equal([3, 2]);
    });

    it("is kept for the current and the pending commit while their seats change hands", async () => {
      await add(3);
      await removeAndCommit(a, b);
      await registry.send("remove", a);
      await registry.send("setCommitteeActivationDelay", 100);
      await add(4);
      await registry.send(COMMIT);
      await registry.send("remove", b);
      await add(5);
      await registry.send("changeValidatorWeight", account(4), 50);

      expect(await weights()).to.deep.equal([3, 4]);
      expect(await weights("getNextValidatorCommittee")).to.deep.equal([4, 3, 5]);
      await registry.mine(100);
      await registry.send(COMMIT);
      expect(await weights("getNextValidatorCommittee")).to.deep.equal([4, 50, 3, 6]);
    });

    it("holds when a record moves from one word of the member bitmap to another", async () => {
      for (let index = 3; index < 65; index++) await add(index);
      const rest = Array.from({ length: 63 }, (_, index) => index + 2);
      await removeAndCommit(a);
      await registry.send("remove", a);
      expect(await weights()).to.deep.equal([...rest, 65]);
      await registry.send(COMMIT);
      expect(await weights()).to.deep.equal([65, ...rest]);
    });
  });
});
