import { readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { ChainWatcher } from "../../../live/status/watcher";
import { codesOf } from "../../support/created-network";
import { quorateIn } from "../../support/in-process";
import { stopServing } from "../../support/served-chain";
import {
  type SimulatedNetwork,
  simulatedNetwork,
  stopSimulatedNetworks,
} from "../../support/simulated-network";
import { startChain, VALIDATORS, WALLETS } from "../../support/watched-chain";

function watch(network: SimulatedNetwork, onRequest?: (method: string) => void) {
  const options = { genesis: network.genesisFile(), now: () => network.now() * 1000, onRequest };
  return ChainWatcher.create(network.urls, options);
}
const standingIn = ({ validators }: any, address: string) =>
  validators.find((one) => one.address === address).status;
const run = (network: SimulatedNetwork, line: string) => quorateIn(network.folder, `${line} --json`);

describe("a diagnosis from many nodes", () => {
  afterEach(stopSimulatedNetworks);
  afterEach(stopServing);

  it("shows no validator as online once its node has gone, and none as offline while it answers", async () => {
    const network = await simulatedNetwork();
    const [watcher, west] = [await watch(network), network.addressOf("West")];
    await network.mine(8);
    expect((await watcher.poll()).verdict).to.equal("healthy");

    await network.stop("West");
    const gone = await watcher.poll();
    expect([gone.verdict, standingIn(gone, west), gone.chain!.failuresTolerated]).to.deep.equal([
      "degraded",
      "unreachable",
      0,
    ]);

    await network.start("West");
    await network.relink("West", ["Gateway"]);
    await network.mine(8);
    const cutOff = await watcher.poll();
    expect([standingIn(cutOff, west), cutOff.chain!.failuresTolerated]).to.deep.equal(["absent", 0]);
    expect(codesOf(cutOff)).to.include("VALIDATOR_ABSENT").and.not.include("VALIDATOR_OFFLINE");
  });

  it("blames only the nodes that are down, and then the rounds once they are back", async () => {
    const network = await simulatedNetwork();
    const watcher = await watch(network);
    await network.mine(8);
    await watcher.poll();
    await network.stop("North", "West");
    await network.wait(300);
    expect((await watcher.poll()).stall!.suspects).to.have.members(["North", "West"].map(network.addressOf));

    await network.start("North", "West");
    const back = await watcher.poll();
    expect(back.stall).to.deep.include({ cause: "rounds-apart", suspects: [] });
    expect(back.chain!.failuresTolerated).to.equal(0);
  });

  it("sees a fork at the poll after a node was restarted with it, and surveys nobody in between", async () => {
    const network = await simulatedNetwork();
    const methods: string[] = [];
    const watcher = await watch(network, (method) => methods.push(method));
    await network.mine(8);
    await watcher.poll();
    await network.mine(1);
    methods.length = 0;
    expect((await watcher.poll()).verdict).to.equal("healthy");
    expect(methods.length).to.be.at.most(11 * network.urls.length);

    await network.restart("West", { config: { osakaTime: network.now() + 86_400 } });
    const status = await watcher.poll();
    expect(status).to.include({ verdict: "degraded", nodesAgree: false });
    expect(
      status.findings.filter(({ code }) => code === "FORKS_DIFFER").map((one) => one.path),
    ).to.deep.equal([network.urlOf("West")]);
  });

  it("does not take a lone node that has lost its state for a broken contract", async () => {
    const chain = await startChain("qbft contract");
    await chain.wait(20);
    const { answer } = chain.node;
    chain.node.answer = (method, params) =>
      method === "eth_call" ? { result: "0x" } : answer!(method, params);
    const status = await chain.status({ genesis: chain.genesis });
    expect(status.stall).to.equal(undefined);
    expect(codesOf(status)).to.include("VALIDATORS_GUESSED");
  });

  it("says that none need come back when all answer and nothing shows the cause", async () => {
    const chain = await startChain("qbft header");
    const nodes = await Promise.all(WALLETS.slice(0, 4).map(chain.addNode));
    await chain.wait(20);
    await chain.offline(...VALIDATORS.slice(0, 2));
    await chain.wait(200);
    const status = await chain.status(
      {},
      nodes.map(({ url }) => url),
    );
    expect(status.stall).to.deep.include({ cause: "unexplained", suspects: [] });
    expect(status.findings[0].fix).to.include("`genesis` and `logs`");
  });

  it("follows the genesis file, and keeps the last good one while it is broken", async () => {
    const network = await simulatedNetwork({ fork: "london", mode: "header" });
    const [watcher, file] = [await watch(network), network.genesisFile()];
    const genesis = JSON.parse(readFileSync(file, "utf8"));
    await network.mine(8);
    await watcher.poll();

    const stranger = `0x${"9".repeat(40)}`;
    genesis.config.transitions = { qbft: [{ block: 9, validators: [stranger] }] };
    const text = JSON.stringify(genesis);
    const otherChain = JSON.stringify({ ...genesis, gasLimit: "0x100000" });
    for (const content of [text.slice(0, 200), "", undefined, otherChain]) {
      if (content === undefined) rmSync(file);
      else writeFileSync(file, content);
      const status = await watcher.poll();
      expect([status.verdict, codesOf(status)]).to.deep.equal(["healthy", ["GENESIS_OUTDATED"]]);
    }
    writeFileSync(file, text);
    await network.stop(...network.names.slice(0, 2));
    await network.wait(200);
    const status = await watcher.poll();
    expect(status.validators.map(({ address }) => address)).to.deep.equal([stranger]);
    expect(status.findings[0].problem).to.include("A transition has changed the validators from block 9 on");
    expect(codesOf(status)).not.to.include("GENESIS_OUTDATED");
  });

  it("names an account that only the gateway's permissions have", async () => {
    const network = await simulatedNetwork({ permissions: { accounts: true }, ageSeconds: 20 });
    const file = path.join(network.folder, "nodes/Gateway/data/permissions_config.toml");
    const account = `0x${"9".repeat(40)}`;
    writeFileSync(file, readFileSync(file, "utf8").replace(/accounts-allowlist = \[/, `$&"${account}", `));
    await network.waitUntilNow();
    const { findings } = (await run(network, "status --network .")).json;
    expect(
      findings.filter(({ code }) => code === "ACCOUNT_NOT_PERMITTED").map((one) => one.path),
    ).to.deep.equal([account]);
  });

  it("leads from status to a recover that runs, and that blames the nodes which are down", async () => {
    const network = await simulatedNetwork();
    await network.mine(8);
    await network.stop("North", "South");
    await network.waitUntilNow();
    const { json, status } = await run(network, "status --network .");
    expect([status, json.next]).to.deep.equal([1, "quorate recover --network ."]);
    const recovery = await run(network, json.next.replace("quorate ", ""));
    expect([recovery.status, recovery.json.remedy]).to.deep.equal([0, "bring-back"]);
    expect(recovery.json.bringBack.from).to.have.members(["North", "South"].map(network.addressOf));
  });

  it("does not say that the chain goes on while a block is late and half the validators are gone", async () => {
    const network = await simulatedNetwork({ ageSeconds: 30 });
    await network.mine(8);
    await network.stop("North", "South");
    await network.waitUntilNow();
    const { stdout } = await quorateIn(network.folder, "status --network .");
    expect(stdout).to.include("The chain may have stopped.").and.include("too few can be counted on");
    const recovery = await run(network, "recover --network .");
    expect([recovery.status, recovery.json.remedy]).to.deep.equal([1, "none"]);
  });

  it("warns against a restart while the contract fails, and keeps a URL's secret out of the command", async () => {
    const network = await simulatedNetwork({ ageSeconds: 20 });
    await network.mine(4);
    const { validatorcontractaddress } = JSON.parse(readFileSync(network.genesisFile(), "utf8")).config.qbft;
    await network.control("hardhat_setCode", validatorcontractaddress, "0x600080fd");
    const [north, east] = network.urls;
    const { json } = await run(network, `status --genesis genesis.json --rpc ${north} ${east}/?key=hidden`);
    expect(codesOf(json)).to.include.members(["VALIDATOR_SET_UNUSABLE", "RESTART_UNSAFE"]);
    expect(json.next).to.equal(
      `quorate recover --rpc ${north} ${east}/... --genesis genesis.json --out recovered.json`,
    );
  });
});
