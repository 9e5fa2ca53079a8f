import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Wallet } from "ethers";

import { DEV_PRIVATE_KEYS } from "../../../base/dev-keys";
import { seededRandom } from "../../../base/random";
import { decodeExtraData } from "../../../consensus/extra-data";
import type { TransitionRequest } from "../../../genesis/transition/transition";
import {
  addTransition,
  buildGenesis,
  checkGenesis,
  createSimulator,
  diffGenesis,
  inspectGenesis,
  recoverChain,
  rehearse,
} from "../../../index";
import { verifyFile } from "../../../live/verify/verify";
import { savedAs } from "../../support/created-network";
import { addressNamed, ALLOWLIST, genesisFile, soundGenesis, VALIDATORS } from "../../support/genesis-files";
import { rejectionOf } from "../../support/simulator";

const START = 1_767_225_600;
const HEAD = { number: 100, timestamp: START + 1000 };
const NOW = HEAD.timestamp;
const TO_HEADER = { validatorselectionmode: "blockheader", validators: VALIDATORS };
const TO_CONTRACT = { validatorselectionmode: "contract", validatorcontractaddress: ALLOWLIST };

const recording = (name: string) =>
  JSON.parse(readFileSync(path.join(__dirname, "../../recordings/besu/networks", `${name}.json`), "utf8"));
const add = (genesis: object | string, request: TransitionRequest, now = NOW) =>
  addTransition(genesisFile(genesis), request, { now });
const codesOf = ({ findings }) => findings.map(({ code }) => code);
const errorsOf = async (genesis: object) =>
  (await checkGenesis(genesis, { now: NOW })).findings.filter(({ severity }) => severity === "error");

function dated(transitions?: object[], config: object = {}) {
  const genesis = soundGenesis({ fork: "prague", timestamp: START, chainId: 2026 });
  Object.assign(genesis.config, config, transitions && { transitions: { qbft: transitions } });
  return genesis;
}

describe("a clean switch of mode, as Besu made it", () => {
  const planned = recording("recipe-planned-switch");
  const recovered = recording("recipe-clean-recovery");
  const time = planned.genesis.config.transitions.qbft[2].block;

  it("passes the checker, which explains it", async () => {
    for (const genesis of [planned.genesis, recovered.laterGeneses[0].genesis]) {
      const { findings } = await checkGenesis(genesis);
      const aboutTransitions = findings.filter((finding) => finding.path.includes("transitions"));
      expect(
        aboutTransitions.map(({ code }) => code).filter((code) => code !== "VALIDATORS_FEW"),
      ).to.deep.equal(["TRANSITION_CLEAN_SWITCH"]);
      expect(findings.filter(({ severity }) => severity === "error")).to.deep.equal([]);
    }
  });

  it("is shown as a switch and a pause, and no halt", async () => {
    const { ranges, validatorOverrides, findings } = await inspectGenesis(planned.genesis);
    expect(
      ranges.map(({ from, rules }) => [from, rules.validatorContract, rules.pausesUntil, rules.halts]),
    ).to.deep.equal([
      [{ block: 1 }, null, null, false],
      [{ block: 5 }, ALLOWLIST, time, false],
      [{ timestamp: time }, ALLOWLIST, null, false],
    ]);
    expect(validatorOverrides).to.deep.equal([]);
    expect(codesOf({ findings })).to.deep.equal(["TRANSITION_CLEAN_SWITCH"]);
  });

  it("parts from the old file at its block, and so does one with another time", async () => {
    const diff = await diffGenesis(recovered.genesis, recovered.laterGeneses[0].genesis);
    expect([diff.hash.a, diff.partsAt!.block]).to.deep.equal([diff.hash.b, 4]);
    expect(diff.settings.map(({ setting }) => setting)).to.have.members([
      "validatorContract",
      "pausesUntil",
      "validators",
    ]);
    const later = structuredClone(planned.genesis);
    later.config.transitions.qbft[2].block += 60;
    expect((await diffGenesis(planned.genesis, later)).partsAt!.block).to.equal(5);
  });

  it("is rehearsed with the recorded pause, rounds and proposers", async () => {
    const { history, verdict } = await rehearse(
      { steps: [{ mine: 9 }] },
      { genesis: genesisFile(planned.genesis) },
    );
    expect(verdict).not.to.equal("halts");
    const real = planned.blocks.slice(1);
    expect([...history.timestamps]).to.deep.equal(real.map(({ timestamp }) => Number(timestamp)));
    expect([...history.rounds]).to.deep.equal(
      real.map(({ extraData }) => decodeExtraData("qbft", extraData).round),
    );
    expect([...history.proposers].map((index) => history.validators[index])).to.deep.equal(
      real.map(({ miner }) => miner),
    );
  });

  it("is what recover writes for that halt", async () => {
    const { genesis, head } = recovered.laterGeneses[0];
    const recovery = await recoverChain({
      genesis: genesisFile(recovered.genesis),
      head: { number: head, timestamp: Number(recovered.blocks[head].timestamp) },
      isContractBroken: true,
    });
    expect(JSON.parse(recovery.genesis!.file.text)).to.deep.equal(genesis);
    expect(codesOf(recovery)).to.include("TRANSITION_CLEAN_SWITCH").and.not.include("SYNC_NEEDS_OLD_GENESIS");
  });

  it("is not written where Besu refused the raised fork times", async () => {
    const { genesis, blocks } = recording("recipe-needs-timestamp");
    const head = { number: 3, timestamp: Number(blocks[3].timestamp) };
    const { code, message } = await rejectionOf(add(genesis, { block: 50, head, mode: "header" }));
    expect([code, message.includes("the genesis timestamp is 0")]).to.deep.equal([
      "TRANSITION_SWITCH_BY_TIME",
      true,
    ]);
    const recovery = await recoverChain({ genesis: genesisFile(genesis), head, isContractBroken: true });
    expect(JSON.parse(recovery.genesis!.file.text).config.shanghaiTime).to.equal(0);
    expect(recovery.findings.find((one) => one.code === "SYNC_NEEDS_OLD_GENESIS")!.message).to.include(
      "timestamp is 0",
    );
  });

  for (const name of [
    "numbered-switch-after-time-fork",
    "prague-to-contract-by-time",
    "withdraw-transition",
  ]) {
    it(`is not taken for the switch that halted ${name}`, async () => {
      const [error] = await errorsOf(recording(name).genesis);
      expect(error!.code).to.equal("TRANSITION_SWITCH_BY_TIME");
      expect(error!.fix).to.include("three entries");
    });
  }
});

describe("writing a clean switch", () => {
  it("raises the fork times that are in force, and leaves later ones and the hash", async () => {
    const genesis = dated(undefined, { osakaTime: START + 9000 });
    const { transitions, forkTimes, file } = await add(genesis, { block: 151, head: HEAD, mode: "header" });
    // Fifty blocks of 2 s, a tenth of that, and 100 s.
    expect(transitions).to.deep.equal([
      { block: 151, ...TO_HEADER },
      { block: START - 1, ...TO_CONTRACT },
      { block: NOW + 210, ...TO_HEADER },
    ]);
    expect(forkTimes).to.deep.equal({ shanghaiTime: START, cancunTime: START, pragueTime: START });
    const written = JSON.parse(file.text);
    expect(written.config).to.include({ ...forkTimes, osakaTime: START + 9000 });
    expect((await checkGenesis(written)).hash).to.equal((await checkGenesis(genesis)).hash);
  });

  it("finds the block for a time, and allows for empty blocks and for a chain that stood still", async () => {
    const blocksOf = async (genesis: object, request: TransitionRequest, now = NOW) =>
      (await add(genesis, { head: HEAD, mode: "header", ...request }, now)).transitions.map(
        ({ block }) => block,
      );
    expect(await blocksOf(dated(), { time: NOW + 210 })).to.deep.equal([151, START - 1, NOW + 210]);
    expect(await blocksOf(dated(), { block: 101 })).to.deep.equal([101, START - 1, NOW + 1]);
    expect((await blocksOf(dated(), { block: 151 }, NOW + 500))[2]).to.equal(NOW + 710);
    const idle = dated();
    idle.config.qbft.emptyblockperiodseconds = 20;
    expect((await blocksOf(idle, { block: 151 }))[2]).to.equal(NOW + 1200);
  });

  it("keeps the effect of settings that Besu read as times long past", async () => {
    const genesis = dated([
      { block: 50, blockperiodseconds: 9, blockreward: "1" },
      { block: 151, blockperiodseconds: 3 },
    ]);
    const { file } = await add(genesis, { block: 151, time: NOW + 400, mode: "header", blockRewardWei: 2n });
    expect(JSON.parse(file.text).config.transitions.qbft).to.have.deep.members([
      { block: 1, blockperiodseconds: 3, blockreward: "1" },
      { block: 151, ...TO_HEADER },
      { block: START - 1, ...TO_CONTRACT },
      { block: NOW + 400, ...TO_HEADER, blockreward: "2" },
    ]);
  });

  it("gives a switch that is still to come a later time", async () => {
    const first = await add(dated(), { block: 151, time: NOW + 200, mode: "header", blockRewardWei: 2n });
    const again = { block: 151, time: NOW + 900, mode: "header" } as const;
    expect((await rejectionOf(add(first.file.text, again))).code).to.equal("TRANSITION_EXISTS");
    const { file } = await add(first.file.text, { ...again, replace: true });
    expect(JSON.parse(file.text).config.transitions.qbft).to.deep.equal([
      { block: 151, ...TO_HEADER },
      { block: START - 1, ...TO_CONTRACT },
      { block: NOW + 900, ...TO_HEADER, blockreward: "2" },
    ]);
  });

  it("takes later settings by time, and later lists by number", async () => {
    const { text } = (await add(dated(), { block: 101, head: HEAD, mode: "header" })).file;
    const head = { number: 200, timestamp: NOW + 200 };
    const change = { block: 210, blockRewardWei: 1n };
    expect((await rejectionOf(add(text, change, head.timestamp))).code).to.equal("TRANSITION_OVERTAKEN");
    const { transitions } = await add(text, { ...change, head, validators: VALIDATORS }, head.timestamp);
    expect(transitions).to.deep.equal([
      { block: 210, validators: VALIDATORS },
      { block: NOW + 220, blockreward: "1" },
    ]);
  });

  it("refuses what would halt the chain or spoil its past", async () => {
    const pending = (await add(dated(), { block: 151, head: HEAD, mode: "header" })).file.text;
    const timed = dated([{ block: START + 500, blockreward: "1" }]);
    for (const [genesis, request, words] of [
      [pending, { block: 900, head: HEAD, mode: "contract" }, "only once"],
      [pending, { time: NOW + 50, blockRewardWei: 1n }, "before the switch of mode"],
      [timed, { block: 151, head: HEAD, mode: "header" }, `the time ${START + 500} comes first`],
      [dated(), { block: 151, mode: "header" }, "both a block and a time"],
      [dated(), { block: 151, time: NOW + 100, head: HEAD, mode: "header" }, "Block 150 cannot come before"],
      [dated(), { block: 9000, time: NOW + 100, mode: "header" }, "block 8999 cannot come before"],
      [dated(), { time: NOW + 20, head: HEAD, mode: "header" }, "no time to restart"],
      [dated(), { block: 151, time: NOW + 500, blockRewardWei: 1n }, "either `block` or `time`"],
    ] as const) {
      expect((await rejectionOf(add(genesis, request))).message).to.include(words);
    }
  });

  it("gives chains that switch at the block, and that verify from block 0 with the one file", async () => {
    const random = seededRandom(8);
    const pick = <Value>(...values: Value[]): Value => values[Math.floor(random() * values.length)]!;
    const validatorKeys = DEV_PRIVATE_KEYS.slice(0, 2);
    const members = validatorKeys
      .map((key) => new Wallet(key).address)
      .map((one) => ({ account: one, validator: one }));
    for (let trial = 0; trial < 12; trial++) {
      const [from, to] = pick(["contract", "header"] as const, ["header", "contract"] as const);
      const options = { members, timestamp: START, fork: pick("london", "shanghai", "prague") } as const;
      const genesis: any = {
        ...buildGenesis({ ...options, mode: from }),
        alloc: buildGenesis(options).alloc,
      };
      if (options.fork === "london") genesis.config.shanghaiTime = START + pick(3, 9, 40);
      else if (pick(true, false))
        genesis.config.transitions = { qbft: [{ block: 4, blockperiodseconds: 3 }] };
      if (options.fork === "shanghai") genesis.config.cancunTime = START + pick(5, 50, 130);
      const block = pick(1, 2, 6);
      const { file } = await add(genesis, { block, mode: to }, START);

      const written = genesisFile(file.text);
      const simulator = await createSimulator({ genesis: written, validatorKeys, clock: () => 0 });
      const headers: any[] = [];
      for (let number = 0; number <= 8; number++) {
        if (number > 0) await simulator.request({ method: "evm_mine" });
        headers.push(await simulator.request({ method: "eth_getBlockByNumber", params: ["latest", false] }));
      }
      const modes = headers
        .slice(1)
        .map(({ extraData }) =>
          decodeExtraData("qbft", extraData).validators.length > 0 ? "header" : "contract",
        );
      expect(modes, `trial ${trial}`).to.deep.equal(modes.map((_, index) => (index + 1 < block ? from : to)));
      const { isValid, findings } = await verifyFile(savedAs("headers.json", JSON.stringify(headers)), {
        genesis: written,
      });
      expect(isValid, JSON.stringify(findings)).to.equal(true);
    }
  });
});

describe("a plan that switches mode under a time fork", () => {
  const run = (genesis: object, steps: object[]) =>
    rehearse({ steps } as any, { genesis: genesisFile(genesis) });
  const two = { ...TO_HEADER, validators: VALIDATORS.slice(0, 2) };

  it("switches at the next block without a pause", async () => {
    const result = await run(dated(), [{ mine: 3 }, { transition: two }, { mine: 2 }]);
    expect(result.end).to.include({ number: 5, time: START + 10 });
    expect(result.validators).to.deep.equal(two.validators);
    expect(codesOf(result)).to.include("TRANSITION_CLEAN_SWITCH").and.not.include("TRANSITION_READ_AS_TIME");
  });

  it("keeps the old mode until a later block, and pauses there", async () => {
    const call = { from: addressNamed(VALIDATORS[0]!), function: "deactivate" };
    const steps = [
      { transition: { block: 6, ...two } },
      { call },
      { mine: 3 },
      { expect: { validators: VALIDATORS.slice(1) } },
      { mine: 3 },
    ];
    const { history, validators, findings } = await run(dated(), steps);
    expect(findings.filter(({ severity }) => severity === "error")).to.deep.equal([]);
    expect(validators).to.deep.equal(two.validators);
    expect([...history.rounds].map((round) => round > 0)).to.deep.equal([
      false,
      false,
      false,
      false,
      false,
      true,
      false,
    ]);
  });

  it("takes the three entries as they are written", async () => {
    const transition = [
      { block: 4, ...two },
      { block: START - 1, ...TO_CONTRACT },
      { block: START + 7, ...two },
    ];
    const result = await run(dated(), [{ mine: 3 }, { transition }, { mine: 2 }]);
    expect([result.end.number, result.validators]).to.deep.equal([5, two.validators]);
  });

  it("says why a chain with the timestamp 0 cannot", async () => {
    const { findings } = await run({ ...dated(), timestamp: "0x0" }, [{ mine: 3 }, { transition: two }]);
    expect(findings.find(({ code }) => code === "TRANSITION_READ_AS_TIME")!.message).to.include(
      "timestamp is 0",
    );
  });
});
