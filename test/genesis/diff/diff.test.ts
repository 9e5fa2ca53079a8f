import { expect } from "chai";

import { toWord } from "../../../base/hex";
import { diffGenesis, diffGenesisAs } from "../../../genesis/diff/diff";
import { addressFor } from "../../support/members";
import { smallGenesis, VALIDATORS } from "../../support/small-genesis";
import { ownVector } from "../../support/vectors";

const [A, B] = [addressFor("a"), addressFor("b")];
const SHANGHAI = { londonBlock: 0, shanghaiTime: 0 };
const LATER = 2_000_000_000;

const transitions = (...qbft: object[]) => ({ transitions: { qbft } });

/** Where two files that differ only in `config` part, and in what. It is the same in either order. */
async function parting(one: object, other: object) {
  const [a, b] = [smallGenesis(one), smallGenesis(other)];
  const { same, partsAt, settings } = await diffGenesis(a, b);
  expect(await diffGenesis(b, a)).to.deep.include({ same, partsAt });
  expect(same).to.equal(settings.length === 0);
  return [partsAt?.block ?? null, partsAt?.timestamp ?? null, ...settings.map(({ setting }) => setting)];
}

describe("diffGenesis", () => {
  it("sees through spelling, key case and order, ignored keys and explicit defaults", async () => {
    const plain = smallGenesis({}, { alloc: { [A]: { balance: "16", storage: { "0x1": "0x2" } }, [B]: {} } });
    const ornate = {
      alloc: {
        [B.toUpperCase().slice(2)]: { balance: "0x0", code: "0x", comment: "empty" },
        [A]: { Balance: "0x10", storage: { [toWord(1)]: "02", "0x5": "0x0" } },
      },
      EXTRADATA: plain.extraData.slice(2).toUpperCase(),
      ...{ difficulty: 1, gaslimit: 16_777_216, nonce: "0x0", number: "0x7" },
      config: {
        QBFT: { blockPeriodSeconds: "1", epochlength: 30_000, miningbeneficiary: "", policy: 1 },
        ...{ chainid: "2026", homesteadBlock: 0, berlinBlock: 0, eip155Block: 9, zeroBaseFee: true },
        ...transitions({ block: 10, blockreward: "0" }),
      },
    };
    expect(await diffGenesis(plain, ornate)).to.deep.include({
      same: true,
      partsAt: null,
      accounts: [],
      header: [],
    });
  });

  it("parts at block 0, and names the fields, accounts and slots responsible", async () => {
    const a = smallGenesis({}, { alloc: { [A]: { balance: "1", storage: { "0x1": "0x1", "0x2": "0x2" } } } });
    const b = smallGenesis(
      {},
      { timestamp: 5, alloc: { [A]: { balance: "2", storage: { "0x1": "0x1" } }, [B]: {} } },
    );
    const diff = await diffGenesis(a, b);
    expect(diff).to.deep.include({
      same: false,
      partsAt: { block: 0, timestamp: null },
      header: [{ field: "timestamp", a: 0, b: 5 }],
    });
    expect(diff.accounts).to.have.deep.members([
      { address: A, balance: { a: 1n, b: 2n }, slots: [{ slot: toWord(2), a: toWord(2), b: toWord(0) }] },
      { address: B, onlyIn: "b", slots: [] },
    ]);
  });

  it("gives each file its true hash, and a cause whenever they differ", async () => {
    const cases = ownVector("besu/genesis.json");
    for (const [index, a] of cases.entries()) {
      const b = cases.at(index - 1);
      const { hash, header, accounts } = await diffGenesis(a.genesis, b.genesis);
      expect(hash).to.eql({ a: a.hash, b: b.hash });
      expect(header.length + accounts.length > 0).to.equal(a.hash !== b.hash);
    }
  });

  it("parts at block 1 over a setting that holds from the start", async () => {
    for (const [config, setting] of [
      [{ chainId: 1 }, "chainId"],
      [{ contractSizeLimit: 99_999 }, "contractSizeLimitBytes"],
      [{ qbft: { blockperiodseconds: 2 } }, "blockPeriodSeconds"],
      [{ qbft: { blockreward: "1" } }, "blockRewardWei"],
      [{ qbft: { miningbeneficiary: A } }, "miningBeneficiary"],
      [{ qbft: { validatorcontractaddress: A } }, "validatorContract"],
      [{ terminalTotalDifficulty: 5 }, "config.terminalTotalDifficulty"],
    ] as const) {
      expect(await parting({}, config)).to.eql([1, null, setting]);
    }
  });

  it("parts at the first fork or transition that one file lacks", async () => {
    expect(await parting({ londonBlock: 70 }, { londonBlock: 90 })).to.eql([70, null, "fork", "fees"]);
    expect(await parting({ londonBlock: 70 }, { londonBlock: 70, zeroBaseFee: true })).to.eql([
      70,
      null,
      "fees",
    ]);
    const shared = { block: 10, blockperiodseconds: 5 };
    expect(await parting(transitions(shared), transitions({ block: 40, blockreward: "1" }, shared))).to.eql([
      ...[40, null, "blockRewardWei"],
    ]);
    expect(await parting({}, transitions({ block: 8, validators: [A] }))).to.eql([8, null, "validators"]);
    const lists = [VALIDATORS, VALIDATORS.toReversed()].map((validators) =>
      transitions({ block: 8, validators }),
    );
    expect(await parting(lists[0]!, lists[1]!)).to.eql([null, null]);
  });

  it("parts at a time where Besu reads one", async () => {
    const reward = (block: number) => ({ ...SHANGHAI, ...transitions({ block, blockreward: "1" }) });
    expect(await parting(SHANGHAI, { ...SHANGHAI, cancunTime: LATER })).to.eql([null, LATER, "fork"]);
    expect(await parting(SHANGHAI, reward(LATER))).to.eql([null, LATER, "blockRewardWei"]);
    expect(await parting(SHANGHAI, reward(1000))).to.eql([1, null, "blockRewardWei"]);
    expect(await parting(reward(1000), reward(2000))).to.eql([null, null]);
    const both = { ...transitions({ block: 60, blockreward: "1" }), shanghaiTime: LATER };
    expect((await parting({}, both)).slice(0, 2)).to.eql([60, LATER]);
  });

  it("tells apart what only affects timing", async () => {
    const slow = { qbft: { requesttimeoutseconds: 9, emptyblockperiodseconds: 60 } };
    expect(await parting({}, slow)).to.eql([null, null, "emptyBlockPeriodSeconds", "requestTimeoutSeconds"]);
  });

  it("compares the rules for a transaction's gas, and the system contracts", async () => {
    const capped = (pertxgaslimit: number) => ({ qbft: { pertxgaslimit } });
    const osaka = { ...SHANGHAI, osakaTime: 0 };
    expect(await parting({}, capped(3e6))).to.eql([1, null, "perTxGasLimit"]);
    expect(await parting({}, capped(0))).to.eql([null, null]);
    expect(await parting(osaka, { ...osaka, ...capped(0) })).to.eql([1, null, "perTxGasLimit"]);
    expect(await parting({}, transitions({ block: 70, pertxgaslimit: 3e6 }))).to.eql([
      70,
      null,
      "perTxGasLimit",
    ]);
    const addresses = {
      depositContractAddress: A,
      withdrawalRequestContractAddress: B,
      consolidationRequestContractAddress: B,
    };
    expect(await parting(osaka, { ...osaka, ...addresses })).to.eql([1, null, "systemContracts"]);
  });

  it("reads the old name of the empty-block period as the release does, and says so", async () => {
    const [plain, old] = [smallGenesis({}), smallGenesis({ qbft: { xemptyblockperiodseconds: 60 } })];
    const pinned = await diffGenesis(plain, old);
    expect([pinned.same, pinned.findings.map(({ code }) => code)]).to.eql([true, ["KEY_UNKNOWN"]]);
    expect((await diffGenesisAs(plain, old, { besuVersion: "26.8.0" })).same).to.equal(false);
  });

  it("compares the settings of engines that it does not run", async () => {
    const clique = (settings: object) => ({ qbft: null, clique: settings });
    expect(await parting(clique({ a: 1, b: 2 }), clique({ B: 2, A: 1 }))).to.eql([null, null]);
    expect(await parting(clique({ a: 1 }), clique({ a: 2 }))).to.eql([1, null, "config.clique"]);
  });

  it("reads each file as its own client does", async () => {
    const besu = { qbft: { blockperiodseconds: 5, requesttimeoutseconds: 10 } };
    const goQuorum = { isQuorum: true, enableGasPriceBlock: 0 };
    expect(await parting(besu, goQuorum)).to.eql([1, null, "transactionSizeLimitBytes"]);
    const later = { ...goQuorum, transitions: [{ block: 12, "2FPlus1Enabled": true }] };
    expect(await parting(goQuorum, later)).to.eql([12, null, "quorumRule"]);
  });
});
