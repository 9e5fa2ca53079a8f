import { expect } from "chai";
import { toBeHex } from "ethers";

import type { Address } from "../../../base/address";
import {
  allowlistStorage,
  buildGenesis,
  checkGenesis,
  type GenesisOptions,
  recoverChain,
  type RecoverOptions,
  type Recovery,
} from "../../../index";
import { rehearse } from "../../../rehearsal/rehearse";
import { ALLOWLIST, genesisFile } from "../../support/genesis-files";
import { rejectionOf } from "../../support/simulator";

const node = (number: number) => toBeHex(number, 20) as Address;
const MEMBERS = [1, 2, 3, 4].map((number) => ({ account: node(0x1000 + number), validator: node(number) }));
const [A, B, C, D] = [1, 2, 3, 4].map(node) as [Address, Address, Address, Address];
const SPARE = node(0x8888);
const START = 1_700_000_000;
/** Block 10 of a chain with a block every 2 s. */
const HEAD = { number: 10, timestamp: START + 20 };

function genesisWith(options: Partial<GenesisOptions> = {}, transitions?: object[]): any {
  const genesis: any = buildGenesis({ members: MEMBERS, timestamp: START, ...options });
  genesis.config.chainId = 2026;
  if (transitions) genesis.config.transitions = { qbft: transitions };
  return genesis;
}

const recover = (genesis: object, options: RecoverOptions) =>
  recoverChain({ genesis: genesisFile(genesis), ...options });

/** How far a node gets that follows the amended genesis from block 0, with C and D lost after block 10. */
async function replayed({ genesis }: Recovery) {
  const steps = [{ mine: 10 }, { offline: [C, D] }, { mine: 5 }];
  return (await rehearse({ steps }, { genesis: genesisFile(genesis!.file.text) })).end.number;
}

describe("recovering a chain", () => {
  it("says so if it has not halted", async () => {
    const recovery = await recover(genesisWith(), { head: HEAD, offline: [D], stalledSeconds: 3 });
    expect(recovery).to.deep.include({ remedy: "not-halted", steps: [], genesis: undefined });
  });

  it("brings back as few as it takes, and tells what a restart saves", async () => {
    const recovery = await recover(genesisWith(), {
      head: HEAD,
      offline: [C],
      lost: [D],
      stalledSeconds: 3600,
    });
    expect(recovery).to.deep.include({
      remedy: "bring-back",
      bringBack: { needed: 1, from: [C] },
      genesis: undefined,
    });
    // A and B are in round 9. C takes 4 × (2^10 − 1) s to reach round 10, where they still are, and which is C's.
    expect(recovery.waitSeconds).to.deep.equal({ withoutRestart: 4092, withRestart: 0 });
    expect(recovery.rehearsal!.blocks[0]).to.deep.equal({
      number: 11,
      timestamp: START + 3620,
      round: 0,
      proposer: A,
    });
  });

  it("only restarts validators that are back but apart", async () => {
    const steps = [{ offline: [C, D] }, { wait: 3600 }, { online: [C, D] }];
    for (const options of [{ plan: { steps } }, { head: HEAD, stalledSeconds: 3600 }]) {
      const { remedy, waitSeconds } = await recover(genesisWith(), options);
      expect([remedy, waitSeconds]).to.deep.equal(["restart", { withoutRestart: 4092, withRestart: 0 }]);
    }
  });

  it("reconnects a partition", async () => {
    const plan = {
      steps: [
        {
          partition: [
            [A, B],
            [C, D],
          ],
        },
        { wait: 60 },
      ],
    };
    expect((await recover(genesisWith(), { plan })).remedy).to.equal("reconnect");
  });

  for (const [kind, options, entry] of [
    ["header mode", { mode: "header", fork: "london" }, {}],
    ["header mode with a time fork", { mode: "header" }, {}],
    ["IBFT 2.0", { engine: "ibft2", fork: "london" }, {}],
    ["contract mode", { fork: "london" }, { validatorselectionmode: "blockheader" }],
  ] as const) {
    it(`overrides the set at the next block in ${kind}, and the whole chain stays valid`, async () => {
      const recovery = await recover(genesisWith(options), { head: { number: 10 }, lost: [C, D] });
      expect(recovery.genesis!.added).to.deep.equal([{ block: 11, ...entry, validators: [A, B] }]);
      expect(recovery.rehearsal).to.deep.include({ validators: [A, B], margin: 0 });
      expect(await replayed(recovery)).to.equal(15);
    });
  }

  it("leaves a broken contract for the validators of the last block", async () => {
    const { diagnosis, rehearsal } = await recover(genesisWith({ fork: "london" }), {
      head: HEAD,
      isContractBroken: true,
      current: [A, B, node(7)],
    });
    expect(diagnosis).to.include("reverted");
    expect(rehearsal!.validators).to.deep.equal([A, B, node(7)]);
  });

  it("undoes a plan that added a node which never came", async () => {
    const call = { from: MEMBERS[0]!.account, function: "activate", args: [node(9)] };
    const plan = { steps: [{ offline: [D, node(9)] }, { call }] };
    const genesis = genesisWith({ fork: "london" });
    expect((await recover(genesis, { plan })).bringBack).to.deep.equal({ needed: 1, from: [D, node(9)] });
    const { genesis: amended } = await recover(genesis, { plan, lost: [D, node(9)] });
    expect(amended!.added[0]).to.deep.include({ block: 2, validators: [B, C] });
  });

  describe("in contract mode with a time fork", () => {
    const TO_HEADER = { validatorselectionmode: "blockheader", validators: [A, B] };
    const TO_CONTRACT = { validatorselectionmode: "contract", validatorcontractaddress: ALLOWLIST };
    /** An entry by time that has passed rules out a clean switch. */
    const timed = () => genesisWith({}, [{ block: START + 5, blockreward: "1" }]);

    it("leaves the contract cleanly, and the whole chain stays valid", async () => {
      const recovery = await recover(genesisWith(), { head: HEAD, lost: [C, D] });
      expect(recovery.genesis!.added).to.deep.equal([
        { block: 11, ...TO_HEADER },
        { block: START - 1, ...TO_CONTRACT },
        { block: HEAD.timestamp + 1, ...TO_HEADER },
      ]);
      expect(recovery.genesis!.forkTimes).to.include({ shanghaiTime: START });
      expect(recovery.rehearsal!.blocks[0]).to.include({ number: 11, round: 0 });
      expect(await replayed(recovery)).to.equal(15);
    });

    it("otherwise leaves it at the head's time, and warns that a new node stops before the head", async () => {
      const recovery = await recover(timed(), { head: HEAD, lost: [C, D] });
      expect(recovery.genesis!.added).to.deep.equal([
        { block: 11, validators: [A, B] },
        { block: HEAD.timestamp, ...TO_HEADER },
      ]);
      expect(recovery.rehearsal!.blocks[0]!.number).to.equal(11);
      expect(recovery.findings.map(({ code }) => code)).to.include("SYNC_NEEDS_OLD_GENESIS");
      expect(await replayed(recovery)).to.equal(9);
    });

    describe("and a planned switch", () => {
      const switching = (block: number, time: number, mode: "header" | "contract" = "contract") => {
        const [old, wanted] = mode === "contract" ? [TO_CONTRACT, TO_HEADER] : [TO_HEADER, TO_CONTRACT];
        const entries = [
          { block, ...wanted },
          { block: START - 1, ...old },
          { block: time, ...wanted },
        ];
        const genesis = { ...genesisWith({ mode, fork: "shanghai" }, entries), alloc: genesisWith().alloc };
        genesis.config.shanghaiTime = START;
        return genesis;
      };

      it("withdraws all three entries if their time came before their block", async () => {
        const plan = { steps: [{ offline: [D] }, { mine: 20 }] };
        const { remedy, genesis } = await recover(switching(12, START + 23), { plan });
        expect(remedy).to.equal("withdraw-transition");
        expect(JSON.parse(genesis!.file.text).config.transitions.qbft).to.deep.equal([]);
      });

      it("puts the override in its place", async () => {
        const recovery = await recover(switching(500, START + 2000), { head: HEAD, lost: [C, D] });
        expect(recovery.genesis!.removed.map(({ block }) => block)).to.deep.equal([
          500,
          START - 1,
          START + 2000,
        ]);
        expect(await replayed(recovery)).to.equal(15);
      });

      it("warns if the halt has made it too late", async () => {
        const options = { head: HEAD, offline: [C, D], stalledSeconds: 1500 };
        const { remedy, findings } = await recover(switching(500, START + 2000), options);
        expect(remedy).to.equal("bring-back");
        expect(findings.find(({ code }) => code === "HALTS_AGAIN")!.message).to.include("block 500");
      });

      it("leaves the contract by time once that one switch is spent", async () => {
        const recovery = await recover(switching(5, START + 9, "header"), { head: HEAD, lost: [C, D] });
        expect(recovery.findings.find(({ code }) => code === "SYNC_NEEDS_OLD_GENESIS")!.message).to.include(
          "only once",
        );
        expect(recovery.rehearsal!.validators).to.deep.equal([A, B]);
        const { findings } = await checkGenesis(JSON.parse(recovery.genesis!.file.text));
        expect(findings.filter(({ severity }) => severity === "error")).to.deep.equal([]);
      });
    });

    it("overrides the set once more at a later halt", async () => {
      const { genesis } = await recover(genesisWith(), { head: HEAD, lost: [C, D] });
      const again = await recover(JSON.parse(genesis!.file.text), { head: { number: 50 }, lost: [B] });
      expect(again.genesis!.added).to.deep.equal([{ block: 51, validators: [A] }]);
      expect(again.rehearsal!.validators).to.deep.equal([A]);
    });

    it("changes every list if the first override made no block", async () => {
      for (const first of [genesisWith(), timed()]) {
        const { genesis } = await recover(first, { head: HEAD, lost: [C, D] });
        const again = await recover(JSON.parse(genesis!.file.text), {
          head: HEAD,
          lost: [B],
          newValidators: [A],
        });
        const { qbft } = JSON.parse(again.genesis!.file.text).config.transitions;
        expect(qbft.flatMap(({ validators }) => (validators ? [validators] : []))).to.deep.equal([[A], [A]]);
        expect(again.rehearsal!.validators).to.deep.equal([A]);
      }
    });

    it("comes to a contract from header mode", async () => {
      const genesis = genesisWith({ mode: "header" });
      genesis.alloc[SPARE] = {
        ...genesisWith().alloc[ALLOWLIST],
        storage: allowlistStorage(MEMBERS.slice(0, 2)),
      };
      expect(
        await replayed(await recover(genesis, { head: HEAD, lost: [C, D], newContract: SPARE })),
      ).to.equal(15);
    });

    it("moves to another contract, and the whole chain stays valid", async () => {
      const genesis = genesisWith();
      genesis.alloc[SPARE] = { ...genesis.alloc[ALLOWLIST], storage: allowlistStorage(MEMBERS.slice(0, 2)) };
      const recovery = await recover(genesis, { head: HEAD, lost: [C, D], newContract: SPARE });
      expect(recovery.genesis!.added).to.deep.equal([
        { block: HEAD.timestamp, validatorselectionmode: "contract", validatorcontractaddress: SPARE },
      ]);
      expect(await replayed(recovery)).to.equal(15);
    });

    it("offers no file that does not work", async () => {
      for (const options of [{ head: HEAD, newContract: SPARE }, {}]) {
        const recovery = await recover(genesisWith(), { lost: [C, D], ...options });
        expect(recovery).to.deep.include({ remedy: "none", genesis: undefined, rehearsal: undefined });
      }
    });

    it("does not guess the head's time", async () => {
      const forkedLater = genesisWith({ fork: "london" });
      forkedLater.config.shanghaiTime = START + 9000;
      for (const genesis of [genesisWith(), forkedLater]) {
        const { code } = await rejectionOf(recover(genesis, { head: { number: 10 }, lost: [C, D] }));
        expect(code).to.equal("HEAD_TIME_NEEDED");
      }
    });
  });

  for (const [kind, fork, block] of [
    ["names a contract that is not there", "london", 11],
    ["switches the mode by time", "prague", HEAD.timestamp + 1],
  ] as const) {
    it(`withdraws a transition that ${kind}`, async () => {
      const entry = { block, validatorselectionmode: "contract", validatorcontractaddress: SPARE };
      const recovery = await recover(genesisWith({ mode: "header", fork }, [entry]), {
        plan: { steps: [{ mine: 20 }] },
      });
      expect(recovery).to.deep.include({ remedy: "withdraw-transition", head: HEAD });
      expect(recovery.genesis!.removed).to.deep.equal([entry]);
      expect(JSON.parse(recovery.genesis!.file.text).config.transitions.qbft).to.deep.equal([]);
    });
  }

  for (const [number, engine] of [
    [4, "ibft2"],
    [10, "qbft"],
  ] as const) {
    it(`overrides the set of a migrating chain in the list of ${engine}, which makes block ${number + 1}`, async () => {
      const genesis = genesisWith({ engine: "ibft2", fork: "london" });
      genesis.config.qbft = { ...genesis.config.ibft2, startblock: 8 };
      const recovery = await recover(genesis, { head: { number }, lost: [C, D] });
      expect(JSON.parse(recovery.genesis!.file.text).config.transitions).to.deep.equal({
        [engine]: [{ block: number + 1, validators: [A, B] }],
      });
      expect(recovery.rehearsal!.blocks).to.have.length(8);
      expect(recovery.rehearsal!.validators).to.deep.equal([A, B]);
    });
  }

  it("tells of a halt that follows the remedy", async () => {
    const genesis = genesisWith({ mode: "header" }, [{ block: 13, validators: [C, D] }]);
    const { findings } = await recover(genesis, { head: HEAD, lost: [C, D] });
    expect(findings.find(({ code }) => code === "HALTS_AGAIN")!.message).to.include("after block 12");
  });

  it("diagnoses a GoQuorum chain, and writes no transition for it", async () => {
    const genesis = {
      ...genesisWith({ mode: "header", fork: "berlin" }),
      config: {
        chainId: 10,
        isQuorum: true,
        homesteadBlock: 0,
        eip150Block: 0,
        eip155Block: 0,
        qbft: { blockperiodseconds: 1 },
      },
    };
    expect((await recover(genesis, { head: HEAD, offline: [C, D] })).remedy).to.equal("bring-back");
    const { remedy, diagnosis, steps } = await recover(genesis, { head: HEAD, lost: [C, D] });
    expect(remedy).to.equal("none");
    expect(diagnosis).to.include("needs 3 seals");
    expect(steps[0]).to.include("none for GoQuorum");
  });

  it("refuses what cannot be meant", async () => {
    const cases: [string, RecoverOptions][] = [
      ["NOT_A_VALIDATOR", { head: HEAD, offline: [node(9)] }],
      ["VALIDATORS_NEEDED", { head: HEAD, lost: [A, B, C, D] }],
      ["BAD_USAGE", { head: { number: 10, timestamp: 5 } }],
      ["BAD_USAGE", { head: HEAD, plan: { steps: [] } }],
      ["BAD_USAGE", { stalledSeconds: 1e30 }],
    ];
    for (const [code, options] of cases)
      expect((await rejectionOf(recover(genesisWith(), options))).code).to.equal(code);
  });
});
