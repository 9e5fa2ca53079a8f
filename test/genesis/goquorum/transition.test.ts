import { readFileSync } from "node:fs";

import { expect } from "chai";

import { checkGenesis } from "../../../genesis/check/check";
import { addTransition, type TransitionRequest } from "../../../genesis/transition/transition";
import { recoverChain, rehearse } from "../../../index";
import { ROOT } from "../../support/cli";
import { ALLOWLIST, genesisFile } from "../../support/genesis-files";
import { addressIn, goQuorumRecording } from "../../support/goquorum-recordings";
import { quorateIn } from "../../support/in-process";
import { codesOf, messageOf } from "../../support/rehearsal";

/** A recorded genesis with other transitions than its own. */
function fileOf(name: string, transitions?: object[]): string {
  const { genesis } = goQuorumRecording(name);
  return genesisFile({ ...genesis, config: { ...genesis.config, transitions } });
}

async function add(file: string, request: TransitionRequest) {
  const added = await addTransition(file, request);
  return { ...added, genesis: JSON.parse(added.file.text) };
}

const listed = goQuorumRecording("transition-validators-first");
const [A, C, D, E] = ["A", "C", "D", "E"].map((name) => addressIn(listed, name)) as [
  string,
  string,
  string,
  string,
];

describe("a transition in a GoQuorum genesis", () => {
  it("is the entry with which real nodes changed at that block", async () => {
    for (const [name, request] of [
      ["transition-validators-first", { block: 9, validators: [C, D, E] }],
      ["transition-to-contract", { block: 9, mode: "contract" }],
    ] as const) {
      const added = await add(fileOf(name), request);
      expect(added.genesis, name).to.eql(goQuorumRecording(name).genesis);
      expect(messageOf(added, "RESTART_UNSAFE")).to.include("until block 1024");
    }
  });

  it("takes its place in the order", async () => {
    const file = fileOf("block-period-transitions", [{ block: 10, blockperiodseconds: 3 }]);
    const { genesis } = await add(file, { block: 5, blockPeriodSeconds: 1 });
    expect(genesis).to.eql(goQuorumRecording("block-period-transitions").genesis);
  });

  it("has every setting count from the block that was asked for, in GoQuorum's spelling", async () => {
    const { genesis } = await add(fileOf("qbft-round-robin"), {
      ...{ block: 4, validators: [A], blockPeriodSeconds: 7 },
      ...{ emptyBlockPeriodSeconds: 0, blockRewardWei: 5n, beneficiary: "proposer" },
    });
    const { findings } = await checkGenesis(genesis);
    expect(findings.filter(({ code }) => /^(KEY_UNKNOWN|KEY_BESU|VALUE)/.test(code))).to.eql([]);
    const blocks = [...(await rehearse({ steps: [{ mine: 4 }] }, { genesis })).history.blocks()];
    expect(blocks.map(({ validators }) => validators.length)).to.eql([4, 4, 4, 1]);
    expect(blocks[3]!.timestamp - blocks[2]!.timestamp).to.equal(7);
  });

  it("joins an entry at the same block, and replaces nothing unasked", async () => {
    const file = fileOf("qbft-round-robin", [{ block: 8, BlockPeriodSeconds: 2, validators: [A] }]);
    await expect(add(file, { block: 8, blockPeriodSeconds: 3 })).to.be.rejectedWith(
      "already has another value",
    );
    const { genesis } = await add(file, { block: 9, contractAddress: ALLOWLIST, replace: true });
    expect(genesis.config.transitions).to.eql([
      {
        block: 8,
        BlockPeriodSeconds: 2,
        validatorselectionmode: "contract",
        validatorcontractaddress: ALLOWLIST,
      },
    ]);
  });

  it("warns of the restart that it takes, where a contract may have changed the set", async () => {
    const request = { block: 5000, blockPeriodSeconds: 3 };
    expect(codesOf(await add(fileOf("restart-contract-unchanged"), request))).to.eql(["RESTART_UNSAFE"]);
    expect(codesOf(await add(fileOf("qbft-round-robin"), request))).to.eql([]);
  });

  it("is refused where GoQuorum would refuse or ignore it", async () => {
    const [qbft, ibft] = [
      fileOf("qbft-round-robin"),
      fileOf("ibft1-round-robin", [{ block: 2, blockperiodseconds: 2 }]),
    ];
    for (const [file, request, words] of [
      [qbft, { time: 1_900_000_000, blockPeriodSeconds: 2 }, "by block number alone"],
      [qbft, { block: 11, validators: [A], head: { number: 10, timestamp: 99 } }, "block 12 or later"],
      [ibft, { block: 9, emptyBlockPeriodSeconds: 9 }, "Only QBFT"],
      [ibft, { block: 9, validators: [A] }, "the first transition only"],
    ] as const) {
      await expect(add(file, request)).to.be.rejectedWith(words);
    }
  });

  it("is written for the client that is named, where the file would do for both", async () => {
    const file = fileOf("created-header-eip155");
    const { stdout } = await quorateIn(
      ROOT,
      `genesis transition ${file} --client goquorum --block 9 --block-period 2`,
    );
    expect(stdout).to.include("geth init");
    expect(JSON.parse(readFileSync(file, "utf8")).config.transitions).to.eql([
      { block: 9, blockperiodseconds: 2 },
    ]);
  });

  it("is never written by recover", async () => {
    for (const [name, client] of [
      ["qbft-round-robin", undefined],
      ["created-header-eip155", "goquorum"],
    ] as const) {
      const lost = name === "qbft-round-robin" ? [C, D] : [A];
      const recovery = await recoverChain({ genesis: fileOf(name), client, head: { number: 20 }, lost });
      expect([recovery.remedy, recovery.genesis], name).to.eql(["none", undefined]);
    }
  });
});
