import { writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { chooseRelease } from "../../consensus/rules/releases/choose";
import { PINNED_RELEASE } from "../../consensus/rules/releases/release";
import { lastEpochBlock } from "../../consensus/voting";
import { recoverLiveChain } from "../../live/changes";
import { RpcClient } from "../../live/rpc-client";
import { rehearse } from "../../rehearsal/rehearse";
import { validator } from "../support/allowlist";
import { scratchFolder } from "../support/cli";
import { genesisFile } from "../support/genesis-files";
import { chainOf, codesOf } from "../support/rehearsal";
import { rulesOf } from "../support/rules";
import { stopServing } from "../support/served-chain";
import { startChain } from "../support/watched-chain";

describe("the rulebook", () => {
  afterEach(stopServing);

  it("goes by the oldest of the nodes' releases, else the one asked for, else the pinned one", () => {
    const asked = { besuVersion: "25.8" };
    expect(chooseRelease(asked, ["26.10.0", undefined, "26.9.0"]).release).to.equal("26.9.0");
    expect(chooseRelease(asked, [undefined])).to.deep.equal({ release: "25.8.0", findings: [] });
    expect(chooseRelease({})).to.deep.equal({ release: PINNED_RELEASE, findings: [] });
    expect(codesOf(chooseRelease({}, ["26.9.0", "99.1.0"]))).to.deep.equal(["BESU_NEWER"]);
  });

  it("warns in a rehearsal of a key that its release ignores and another would obey", async () => {
    const chain = chainOf(4);
    chain.genesis.config.qbft.xemptyblockperiodseconds = 60;
    const [old, pinned] = [await chain.run([{ mine: 1 }], {}, "26.8.0"), await chain.run([{ mine: 1 }])];
    expect([old.end.time, codesOf(old)]).to.deep.equal([60, []]);
    expect([pinned.end.time, codesOf(pinned)]).to.deep.equal([2, ["KEY_UNKNOWN"]]);
  });

  it("takes the release from a folder's images", async () => {
    const { genesis } = chainOf(4);
    genesis.config.qbft.emptyblockperiodseconds = 60;
    const folder = scratchFolder();
    writeFileSync(path.join(folder, "genesis.json"), JSON.stringify(genesis));
    const node = {
      image: "hyperledger/besu:26.5.0",
      command: ["--genesis-file=/genesis.json"],
      volumes: ["./genesis.json:/genesis.json"],
    };
    writeFileSync(path.join(folder, "compose.yaml"), JSON.stringify({ services: { node } }));
    const rehearsal = await rehearse({ steps: [{ mine: 1 }] }, { genesis: folder, besuVersion: "26.8.0" });
    expect([rehearsal.history.rounds[0], codesOf(rehearsal)]).to.deep.equal([
      1,
      ["BESU_VERSION_UNUSED", "BESU_DEFECT"],
    ]);
  });

  it("builds by the parent's time from Besu 26.4.0, and by the block's number before", async () => {
    const config = {
      shanghaiTime: 0,
      qbft: {},
      transitions: { qbft: [{ block: 1000, blockperiodseconds: 9 }] },
    };
    const parent = { number: 5, timestamp: 2000 };
    expect((await rulesOf(config, "26.4.0")).toBuild(parent).periodSeconds).to.equal(9);
    expect((await rulesOf(config, "26.2.0")).toBuild(parent).periodSeconds).to.equal(1);
  });

  it("counts QBFT's epochs from the last block before a migration", async () => {
    const rules = await rulesOf({ ibft2: { epochlength: 4 }, qbft: { epochlength: 10, startblock: 7 } });
    const lastBefore = (number: number) => lastEpochBlock(rules.engineAt(number).voting, number - 1);
    expect([6, 7, 16, 17].map(lastBefore)).to.deep.equal([4, 6, 6, 16]);
  });

  it("gives a plan's transition the meaning that it has on GoQuorum", async () => {
    const rules = await rulesOf({
      isQuorum: true,
      qbft: {},
      transitions: [{ block: 9, blockperiodseconds: 7 }],
    });
    const added = { block: 4, changes: { blockPeriodSeconds: 2 }, validators: [validator(0)] };
    const changed = rules.withTransitions([added], 1);
    const periods = [3, 4, 8, 9].map(
      (number) => changed.toBuild({ number: number - 1, timestamp: 0 }).periodSeconds,
    );
    expect(periods).to.deep.equal([5, 2, 2, 7]);
    expect(changed.overrides).to.deep.equal([{ block: 5, validators: [validator(0)] }]);
    expect(changed.withTransitions([added], 1)).to.equal(changed);
  });

  it("lets IBFT 2.0 win the race of a timeout that equals its period, as it mostly does, and warns of it", async () => {
    const chain = chainOf(4, { engine: "ibft2", mode: "header" });
    Object.assign(chain.genesis.config.ibft2, { blockperiodseconds: 2, requesttimeoutseconds: 2 });
    const rehearsal = await chain.run([{ mine: 3 }, { wait: 3 }, { mine: 2 }]);
    expect([...rehearsal.history.rounds]).to.deep.equal([0, 0, 0, 0, 0, 0]);
    expect(codesOf(rehearsal)).to.deep.equal(["TIMEOUT_TOO_SHORT"]);
  });

  it("keeps recover from taking an idle chain for a halted one", async () => {
    const chain = await startChain("qbft header", { section: { emptyblockperiodseconds: 300 } });
    const genesis = genesisFile(chain.genesis);
    const remedy = async () =>
      (await recoverLiveChain(new RpcClient(chain.node.url), { genesis, now: chain.now }, { genesis }))
        .remedy;
    await chain.wait(590);
    expect(await remedy()).to.equal("not-halted");
    await chain.offline(...(await chain.health()).validators.slice(2));
    await chain.wait(100);
    expect(await remedy()).to.equal("bring-back");
  });
});
