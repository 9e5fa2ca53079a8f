import { expect } from "chai";

import { goQuorumSettingsAt, goQuorumValidatorOverride } from "../../../consensus/goquorum";
import { bootGenesis } from "../../../genesis/boot";
import { isGoQuorumGenesis } from "../../../genesis/client";
import { loadAnyGenesis } from "../../../genesis/load";
import { itWithVector, ownVector } from "../../support/vectors";

const [A, B] = [`0x${"aa".repeat(20)}`, `0x${"bb".repeat(20)}`] as const;

async function load(config: object, rest: object = {}) {
  const { genesis, goQuorum } = await loadAnyGenesis({ config: { isQuorum: true, ...config }, ...rest });
  return { ...genesis, goQuorum: goQuorum!, at: (block: number) => goQuorumSettingsAt(goQuorum!, block) };
}

describe("a GoQuorum genesis", () => {
  it("is recognised by any sure sign", () => {
    for (const config of [
      { ISQUORUM: true, qbft: {} },
      { istanbul: {} },
      { ibft: {} },
      { qbft: {}, transitions: [] },
      { qbft: {}, txnSizeLimit: 64 },
      { qbft: {}, isQuorum: true, londonBlock: 0 },
      { qbft: {}, isQuorum: true, homesteadBlock: 0, londonBlock: 0, zeroBaseFee: true },
      { qbft: {}, transitions: [], eip155Block: 0, londonBlock: 0 },
      { qbft: { validatorselectionmode: "contract" }, eip155Block: 0 },
    ]) {
      expect(isGoQuorumGenesis({ config }), JSON.stringify(config)).to.equal(true);
    }
  });

  it("is never a file that Besu is meant to run", () => {
    for (const config of [
      { qbft: { policy: 0 } },
      { ibft2: {}, isQuorum: true },
      { ibft: {}, qbft: { startBlock: 9 }, isQuorum: true },
      { qbft: {}, transitions: { qbft: [] }, txnSizeLimit: 64 },
      { qbft: {}, transitions: [], londonBlock: 0 },
      { qbft: {}, isQuorum: false },
      { qbft: {}, isQuorum: true, londonBlock: 0, zeroBaseFee: true },
      { istanbul: {}, londonBlock: 0, zeroBaseFee: true },
    ]) {
      expect(isGoQuorumGenesis({ config }), JSON.stringify(config)).to.equal(false);
    }
    expect(isGoQuorumGenesis(ownVector("besu/chain-qbft-transitions.json").genesis)).to.equal(false);
    expect([null, [], { config: 1 }].some(isGoQuorumGenesis)).to.equal(false);
  });

  itWithVector("has the hash of a real chain", "besu/chain-goquorum-ibft1.json", async (chain) => {
    // The file was later given a qbft section, for Besu to take the chain over.
    expect((await loadAnyGenesis(chain.genesis)).goQuorum).to.equal(undefined);
    delete chain.genesis.config.qbft;
    const { genesis, goQuorum } = await loadAnyGenesis(chain.genesis);
    expect((await bootGenesis(genesis)).hash).to.equal(chain.genesisHash);
    expect(goQuorumSettingsAt(goQuorum!, 1)).to.include({
      algorithm: "ibft1",
      epochLength: 1000,
      validatorContract: undefined,
      contractSizeLimitBytes: 65_536,
    });
  });

  it("reads numbers as geth does, and has no field of a fork after Berlin", async () => {
    const { header, alloc, config } = await load(
      { ibft: {}, constantinopleBlock: 0, londonBlock: 0, shanghaiTime: 0 },
      {
        ...{ difficulty: "10", gasLimit: "017", nonce: "66", gasUsed: "0x5", baseFeePerGas: "0x1" },
        Alloc: { [A.slice(2)]: { balance: "0X10", nonce: "10", storage: { "0x01": "0x10", "02": "00" } } },
      },
    );
    expect(header).to.include({ difficulty: 10n, gasLimit: 17n, nonce: "0x0000000000000042", gasUsed: 5n });
    expect(Object.keys(header)).to.have.length(14);
    expect(alloc.get(A)).to.deep.include({ balance: 16n, nonce: 10n, storage: new Map([[1n, 16n]]) });
    expect(config.forks.at(-1)).to.deep.equal({ fork: "petersburg", at: 0 });
  });

  it("takes zero or nothing for the default", async () => {
    const { at, header } = await load({ qbft: { blockperiodseconds: 0, validatorcontractaddress: A } });
    expect(header).to.include({ gasLimit: 800_000_000n, difficulty: 131_072n });
    expect(at(1)).to.include({
      algorithm: "qbft",
      blockPeriodSeconds: 5,
      requestTimeoutSeconds: 10,
      epochLength: 30_000,
      quorumRule: "ceil(2N/3)",
      validatorContract: undefined,
    });
  });

  it("keeps 2F+1 under an istanbul section until told otherwise", async () => {
    expect((await load({ istanbul: {} })).at(1e9).quorumRule).to.equal("2F+1");
    const { at } = await load({ istanbul: { epoch: 7, policy: 1, ceil2Nby3Block: 5, testQBFTBlock: 8 } });
    expect(at(4)).to.include({ quorumRule: "2F+1", algorithm: "ibft1", policy: "sticky", epochLength: 7 });
    expect(at(5)).to.include({ quorumRule: "ceil(2N/3)", algorithm: "ibft1" });
    expect(at(8).algorithm).to.equal("qbft");
  });

  it("carries each transition's settings forward", async () => {
    const { at, goQuorum } = await load({
      ibft: { blockperiodseconds: 2, validatorcontractaddress: A },
      transitions: [
        { block: 10, algorithm: "QBFT", blockReward: "0x10", miningBeneficiary: B },
        { block: 20, validatorselectionmode: "contract", "2FPlus1Enabled": true, blockperiodseconds: 0 },
        { block: 30, validatorselectionmode: "blockheader", validators: [B], beneficiaryMode: "validator" },
        { block: 30, maxRequestTimeoutSeconds: 60, contractsizelimit: 48 },
      ],
    });
    expect(at(9)).to.include({ algorithm: "ibft1", blockRewardWei: 0n });
    expect(at(10)).to.include({ algorithm: "qbft", blockRewardWei: 16n, miningBeneficiary: B });
    expect(at(29)).to.include({ validatorContract: A, quorumRule: "2F+1", blockPeriodSeconds: 2 });
    expect(at(30)).to.include({
      validatorContract: undefined,
      miningBeneficiary: undefined,
      maxRequestTimeoutSeconds: 60,
      contractSizeLimitBytes: 49_152,
    });
    const overrides = [30, 31, 32].map((block) => goQuorumValidatorOverride(goQuorum, block));
    expect(overrides).to.deep.equal([undefined, [B], undefined]);
  });

  it("is refused, with the place, where a value has no meaning", async () => {
    for (const [config, rest, place] of [
      [{ transitions: [{ block: 9 }, { block: 3 }] }, {}, "config.transitions[1].block"],
      [
        { transitions: [{ block: 1, validatorselectionmode: "votes" }] },
        {},
        "config.transitions[0].validatorselectionmode",
      ],
      [{ byzantiumBlock: 5, berlinBlock: 0 }, {}, "config.berlinBlock"],
      [{}, { difficulty: "ff" }, "difficulty"],
      [{}, { alloc: { "0x1": {} } }, "alloc.0x1"],
    ] as const) {
      await expect(load(config, rest)).to.be.rejectedWith(`at ${place}: `);
    }
  });
});
