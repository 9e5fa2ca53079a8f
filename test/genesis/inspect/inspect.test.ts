import { expect } from "chai";

import { ZERO_ADDRESS } from "../../../base/address";
import { compiledContract } from "../../../base/compiled";
import { toWord } from "../../../base/hex";
import { genesisExtraData } from "../../../consensus/extra-data-formats";
import { inspectGenesis } from "../../../genesis/inspect/inspect";
import type { Rules } from "../../../genesis/inspect/rules";
import { ALLOWLIST_CONTRACT } from "../../../sets/allowlist/layout";
import { dataSlot } from "../../../storage/slots";
import { smallGenesis, VALIDATORS } from "../../support/small-genesis";
import { itWithVector, ownVector } from "../../support/vectors";

const TRANSITIONS = ownVector("besu/chain-qbft-transitions.json");
const CONTRACT = "0x0000000000000000000000000000000000008888";
const SHANGHAI = { londonBlock: 0, shanghaiTime: 0 };
const LATER = 2_000_000_000;

/** A contract that returns the `address[]` at slot 0. */
function listContract(addresses: readonly string[]) {
  const entries = addresses.map((address, index) => [toWord(dataSlot(0n) + BigInt(index)), address]);
  const storage = { "0x0": toWord(addresses.length), ...Object.fromEntries(entries) };
  const accounts = Object.values<any>(TRANSITIONS.genesis.alloc);
  return { code: accounts.find(({ code }) => code).code, storage };
}

function inContractMode(account: object) {
  return smallGenesis({ qbft: { validatorcontractaddress: CONTRACT } }, { alloc: { [CONTRACT]: account } });
}

async function ranges(config: object, ...names: (keyof Rules)[]) {
  const inspection = await inspectGenesis(smallGenesis(config));
  return inspection.ranges.map(({ from, rules }) => [from, ...names.map((name) => rules[name])]);
}

describe("inspectGenesis", () => {
  itWithVector("gives the hash and root of every known genesis", "besu/genesis.json", async (cases) => {
    for (const { name, genesis, hash, stateRoot } of cases) {
      expect(await inspectGenesis(genesis), name).to.include({ hash, stateRoot });
    }
  });

  itWithVector("explains a migration from IBFT 1", "besu/chain-goquorum-ibft1.json", async (chain) => {
    const inspection = await inspectGenesis(chain.genesis);
    expect(inspection).to.include({ hash: chain.genesisHash, client: "besu", engine: "ibft1", quorum: 4 });
    expect(inspection.validators).to.have.members(chain.blocks.slice(0, 5).map((it: any) => it.proposer));
    expect(inspection.ranges.find(({ rules }) => rules.engine === "qbft")?.from).to.eql({ block: 101 });
  });

  describe("the validators", () => {
    it("are extraData's in header mode, in its order and once each", async () => {
      const extraData = genesisExtraData("qbft", [...VALIDATORS, ...VALIDATORS]);
      expect(await inspectGenesis(smallGenesis({}, { extraData }))).to.deep.include({
        validators: VALIDATORS,
        validatorSource: "extraData",
        quorum: 3,
        offlineTolerance: 1,
      });
    });

    it("are the contract's answer as it stands, and only those who can sign give any tolerance", async () => {
      const validators = [...VALIDATORS.slice(0, 3), VALIDATORS[0]!, ZERO_ADDRESS];
      expect(await inspectGenesis(inContractMode(listContract(validators)))).to.deep.include({
        validators,
        validatorSource: "contract",
        quorum: 4,
        offlineTolerance: -1,
      });
    });

    it("are GoQuorum's own list if it has one, counted by its rule", async () => {
      const validators = VALIDATORS.slice(0, 3);
      const transitions = [{ block: 0, "2FPlus1Enabled": true }];
      const genesis = smallGenesis({ isQuorum: true, qbft: { validators }, transitions });
      expect(await inspectGenesis(genesis)).to.deep.include({ client: "goquorum", validators, quorum: 1 });
    });

    it("are Clique's signers, without a quorum", async () => {
      const extraData = `0x${"00".repeat(32)}${VALIDATORS[0]!.slice(2)}${"00".repeat(65)}`;
      const inspection = await inspectGenesis(smallGenesis({ qbft: null, clique: {} }, { extraData }));
      expect(inspection).to.deep.include({ validators: [VALIDATORS[0]], quorum: null });
    });

    it("are missing for a reason that is given", async () => {
      for (const [genesis, reason] of [
        [inContractMode({}), /no code/],
        [inContractMode({ code: "0x60006000fd" }), /revert/],
        [inContractMode({ code: "0x5f" }), /PUSH0/],
        [inContractMode({ code: "0x00" }), /no data/],
        [inContractMode({ code: compiledContract(ALLOWLIST_CONTRACT).bytecode }), /creation code/],
        [inContractMode(listContract([])), /empty/],
        [smallGenesis({ ethash: {} }), /proof of work/],
        [smallGenesis({ qbft: null }), /no consensus engine/],
        [smallGenesis({ qbft: null, isQuorum: true }), /Raft/],
        [smallGenesis({ qbft: null, ibft2: {} }), /layout of QBFT/],
        [smallGenesis({}, { extraData: "0x" }), /it is empty/],
      ] as const) {
        const inspection = await inspectGenesis(genesis);
        expect(inspection).to.deep.include({ validators: [], quorum: null });
        expect(inspection.validatorProblem).to.match(reason);
      }
    });
  });

  describe("the ranges", () => {
    it("follow numbered transitions", async () => {
      const inspection = await inspectGenesis(TRANSITIONS.genesis);
      expect(inspection.hash).to.equal(TRANSITIONS.genesisHash);
      expect(
        inspection.ranges.map(({ from, rules }) => [
          from.block,
          rules.validatorContract,
          rules.blockPeriodSeconds,
        ]),
      ).to.eql([
        [1, null, 2],
        [3, CONTRACT, 2],
        [5, CONTRACT, 5],
        [7, null, 5],
      ]);
      expect(inspection.validatorOverrides).to.eql([
        { block: 7, validators: TRANSITIONS.blocks[6].validators },
      ]);
    });

    it("apply a small timestamp from block 1, and a large one from its time", async () => {
      const qbft = [
        { block: 1000, blockperiodseconds: 5 },
        { block: LATER, blockperiodseconds: 9 },
      ];
      const config = { ...SHANGHAI, transitions: { qbft } };
      expect(await ranges(config, "blockPeriodSeconds")).to.eql([
        [{ block: 1 }, 5],
        [{ timestamp: LATER }, 9],
      ]);
      const { findings } = await inspectGenesis(smallGenesis(config));
      expect(findings.map(({ message }) => message)).to.eql([
        "Besu reads 1000 as a timestamp, and one that has passed before block 1 is made, because shanghaiTime is 0.",
        `Besu reads ${LATER} as a timestamp, because shanghaiTime is 0.`,
      ]);
    });

    it("keep a list of validators at its block number under a time fork", async () => {
      const validators = [VALIDATORS[0]];
      const genesis = smallGenesis({ ...SHANGHAI, transitions: { qbft: [{ block: 50, validators }] } });
      const inspection = await inspectGenesis(genesis);
      expect(inspection).to.deep.include({
        validators: VALIDATORS,
        validatorOverrides: [{ block: 50, validators }],
      });
    });

    it("end where a timed switch of mode halts the chain", async () => {
      const toContract = { validatorselectionmode: "contract", validatorcontractaddress: CONTRACT };
      const at = (block: number) => ({ ...SHANGHAI, transitions: { qbft: [{ block, ...toContract }] } });
      expect(await ranges(at(1000), "halts")).to.eql([[{ block: 1 }, true]]);
      expect(await ranges({ ...at(LATER), cancunTime: LATER + 1 }, "halts")).to.eql([
        [{ block: 1 }, false],
        [{ timestamp: LATER }, true],
      ]);
    });

    it("show a numbered transition that a time fork has dragged forward", async () => {
      const qbft = [{ block: 100, blockreward: "7", blockperiodseconds: 5 }];
      const config = { londonBlock: 0, shanghaiTime: 500, transitions: { qbft } };
      expect(await ranges(config, "blockRewardWei", "blockPeriodSeconds", "blockTimerSeconds")).to.eql([
        [{ block: 1 }, 7n, 5, 1],
        [{ block: 100 }, 7n, 5, null],
      ]);
    });

    it("begin at each fork and change of engine", async () => {
      const config = { londonBlock: 20, zeroBaseFee: true, ibft2: {}, qbft: { startblock: 30 } };
      expect(await ranges(config, "fork", "fees", "engine")).to.eql([
        [{ block: 1 }, "berlin", "gas-price", "ibft2"],
        [{ block: 20 }, "london", "zero", "ibft2"],
        [{ block: 30 }, "london", "zero", "qbft"],
      ]);
    });
  });

  it("warns that Besu refuses a file that it can still explain", async () => {
    const { findings } = await inspectGenesis(smallGenesis({ londonBlock: 0, transitions: [{ block: 5 }] }));
    expect(findings.map(({ code }) => code)).to.eql(["TRANSITIONS_ARRAY"]);
  });

  it("warns that a file for GoQuorum has keys that only Besu reads", async () => {
    const inspection = await inspectGenesis(smallGenesis({ qbft: undefined, ibft: {}, londonBlock: 0 }));
    expect(inspection).to.include({ client: "goquorum", baseFeePerGas: null });
    expect(inspection.findings[0]?.message).to.contain("ignores londonBlock");
  });

  it("reports progress that only rises, and ends", async () => {
    const storage = Object.fromEntries(Array.from({ length: 5000 }, (_, slot) => [toWord(slot), "0x1"]));
    const shares: number[] = [];
    await inspectGenesis(smallGenesis({}, { alloc: { [CONTRACT]: { storage } } }), {
      onProgress: (done, total) => shares.push(done / total),
    });
    expect(shares).to.have.length.above(3).and.eql(shares.toSorted());
    expect(shares.at(-1)).to.equal(1);
  });
});
