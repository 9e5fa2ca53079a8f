import { expect } from "chai";

import { InputError } from "../../../base/errors";
import { checkGenesis } from "../../../genesis/check/check";
import { addTransition, type TransitionRequest } from "../../../genesis/transition/transition";
import {
  addressNamed,
  ALLOWLIST,
  genesisFile,
  NOW,
  soundGenesis,
  VALIDATORS,
} from "../../support/genesis-files";
import { recovered } from "../../support/genesis-mistakes";
import { rejectionOf } from "../../support/simulator";

const add = (genesis: object | string, request: TransitionRequest) =>
  addTransition(genesisFile(genesis), request, { now: NOW });

describe("addTransition", () => {
  const prague = soundGenesis({ fork: "prague" });

  it("doubts a member's account among the validators, and names a repeated one", async () => {
    const [first, ...rest] = VALIDATORS;
    const { findings } = await add(soundGenesis(), {
      block: 10,
      validators: [addressNamed(first!), ...rest],
    });
    expect(findings.map(({ code }) => code)).to.deep.equal(["NOT_A_VALIDATOR"]);
    expect(findings[0]?.message).to.include(`Its validator is ${first}.`);
    const refusal = await rejectionOf(
      add(soundGenesis(), { block: 10, validators: [...VALIDATORS, first!] }),
    );
    expect(refusal.message).to.include(`${first} is listed twice`);
  });

  it("goes to header mode and back, filling in the validators and the contract", async () => {
    const there = await add(soundGenesis(), { block: 10, mode: "header" });
    const back = await add(there.file.text, { block: 20, mode: "contract" });
    const expected = soundGenesis();
    expected.config.transitions = {
      qbft: [
        { block: 10, validatorselectionmode: "blockheader", validators: VALIDATORS },
        { block: 20, validatorselectionmode: "contract", validatorcontractaddress: ALLOWLIST },
      ],
    };
    expect(back.file.text).to.equal(JSON.stringify(expected, null, 2));
    expect(await checkGenesis(expected)).to.deep.include({
      findings: [],
      hash: (await checkGenesis(soundGenesis())).hash,
    });
  });

  it("treats a chain that was recovered from its contract as in header mode", async () => {
    const genesis = soundGenesis();
    recovered(NOW - 60)(genesis);
    const validators = VALIDATORS.toReversed();
    const { transitions, findings } = await add(genesis, { block: 2000, validators });
    expect(transitions).to.deep.equal([{ block: 2000, validators }]);
    expect(findings).to.deep.equal([]);
    await expect(add(genesis, { block: 1205, validators })).to.be.rejectedWith(InputError, "its past");
    await expect(add(genesis, { block: 2000, mode: "contract" })).to.be.rejectedWith(InputError, "halts");
  });

  it("joins an entry at the same block, in the file's own spelling", async () => {
    const genesis = soundGenesis();
    genesis.config.Transitions = { QBFT: [{ Block: 10, BlockReward: "1" }] };
    const { file } = await add(genesis, {
      block: 10,
      blockPeriodSeconds: 5,
      blockRewardWei: 2n,
      replace: true,
    });
    expect(JSON.parse(file.text).config.Transitions).to.deep.equal({
      QBFT: [{ Block: 10, BlockReward: "2", blockperiodseconds: 5 }],
    });
    await expect(add(genesis, { block: 10, blockRewardWei: 2n })).to.be.rejectedWith(
      InputError,
      "`replace: true`",
    );
  });

  it("converts a block to a time through scheduled periods, and keeps a list at its number", async () => {
    const slower = await add(soundGenesis({ fork: "prague", mode: "header" }), {
      time: NOW + 100,
      blockPeriodSeconds: 10,
    });
    const head = { number: 500, timestamp: NOW };
    const { transitions } = await add(slower.file.text, {
      block: 600,
      head,
      blockRewardWei: 1n,
      validators: VALIDATORS,
    });
    // Fifty blocks of two seconds, then fifty of ten.
    expect(transitions).to.deep.equal([
      { block: 600, validators: VALIDATORS },
      { block: NOW + 600, blockreward: "1" },
    ]);
  });

  it("writes the empty-block key that the release reads", async () => {
    const request = { block: 100, emptyBlockPeriodSeconds: 600 };
    const entryFor = async (besuVersion?: string) =>
      (await addTransition(genesisFile(soundGenesis()), request, { besuVersion })).transitions[0];
    expect(await entryFor()).to.deep.equal({ block: 100, emptyblockperiodseconds: 600 });
    expect(await entryFor("26.4.0")).to.deep.equal({ block: 100, xemptyblockperiodseconds: 600 });
  });

  it("puts an entry of a migrating chain under the engine that makes its block", async () => {
    const genesis = soundGenesis({ engine: "ibft2" });
    genesis.config.qbft = { ...genesis.config.ibft2, startblock: 10 };
    for (const [block, engine] of [
      [5, "ibft2"],
      [9, "ibft2"],
      [10, "qbft"],
    ] as const) {
      const { path, file } = await add(genesis, { block, blockPeriodSeconds: 1 });
      expect(path).to.equal(`config.transitions.${engine}`);
      expect(JSON.parse(file.text).config.transitions).to.deep.equal({
        [engine]: [{ block, blockperiodseconds: 1 }],
      });
    }
    await expect(add(genesis, { block: 5, contractAddress: ALLOWLIST })).to.be.rejectedWith(
      InputError,
      "Only QBFT",
    );
  });

  it("warns of a contract that the chain has yet to deploy", async () => {
    const { findings } = await add(soundGenesis({ mode: "header" }), {
      block: 9,
      contractAddress: addressNamed("later"),
    });
    expect(findings.map(({ code }) => code)).to.deep.equal(["CONTRACT_NOT_IN_GENESIS"]);
  });

  for (const [title, code, genesis, request] of [
    [
      "a number that reads as a time",
      "TRANSITION_READ_AS_TIME",
      prague,
      { block: 1000, blockPeriodSeconds: 5 },
    ],
    [
      "a switch of mode by time",
      "TRANSITION_SWITCH_BY_TIME",
      prague,
      { time: NOW + 9, validators: VALIDATORS },
    ],
    [
      "a time that reads as a number",
      "TRANSITION_INVALID",
      soundGenesis(),
      { time: NOW, blockPeriodSeconds: 5 },
    ],
    ["block 0", "TRANSITION_INVALID", soundGenesis(), { block: 0, blockPeriodSeconds: 5 }],
    [
      "a block that has passed",
      "TRANSITION_INVALID",
      soundGenesis(),
      { block: 5, head: { number: 5, timestamp: NOW }, blockRewardWei: 1n },
    ],
    ["no change", "TRANSITION_INVALID", soundGenesis(), { block: 5 }],
    [
      "a contract for IBFT 2.0",
      "TRANSITION_INVALID",
      soundGenesis({ engine: "ibft2" }),
      { block: 5, contractAddress: ALLOWLIST },
    ],
    ["a period of 0", "VALUE_INVALID", soundGenesis(), { block: 5, blockPeriodSeconds: 0 }],
    ["an empty list", "VALIDATORS_NONE", soundGenesis({ mode: "header" }), { block: 5, validators: [] }],
  ] as const) {
    it(`refuses ${title}`, async () => {
      expect(await add(genesis, request).catch((error) => error))
        .to.be.instanceOf(InputError)
        .and.include({ code });
    });
  }
});
