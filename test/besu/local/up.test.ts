import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import path from "node:path";

import { expect } from "chai";

import { findBesu } from "../../../besu/find";
import { networkRestart } from "../../../besu/local/restart";
import { networkUp } from "../../../besu/local/up";
import { checkNetwork } from "../../../index";
import { ROOT } from "../../support/cli";
import { codesOf, createFrom, newFolder, refusalOf } from "../../support/created-network";
import { quorateIn } from "../../support/in-process";
import { localFolders, onFreePorts, processesWith, standInBesu, until } from "../../support/local-network";
import { quorateAsync } from "../../support/served-chain";

const run = (folder: string, line: string) => quorateIn(path.dirname(folder), line.replace("DIR", "network"));
const statesOf = ({ json }: any) => Object.fromEntries(json.nodes.map(({ name, state }) => [name, state]));
const eventsOf = (folder: string, name: string) => {
  const file = path.join(folder, "nodes", name, "data", "database", "events");
  return existsSync(file) ? readFileSync(file, "utf8").match(/[a-z]+/g) : [];
};

describe("network up and down", () => {
  const create = localFolders();
  const chain = standInBesu();

  it("run the nodes on their own ports and data, and leave the folder as git, check and create expect it", async () => {
    const description = {
      validators: await onFreePorts("a"),
      rpcNodes: await onFreePorts("b"),
      blockPeriod: 1,
    };
    const { out, network } = await create(description);
    const git = (...words: string[]) =>
      execFileSync("git", words, { cwd: out, encoding: "utf8", stdio: "pipe" });
    git("init");
    const before = [git("status", "--porcelain", "-uall"), (await checkNetwork(out)).findings];

    const { json } = await run(out, "network up DIR --json");
    expect(json).to.deep.include({ isMakingBlocks: true, besu: { version: "26.8.0" } });
    expect(json.nodes.map(({ name, rpcUrl }) => [name, rpcUrl])).to.deep.equal(
      network.nodes.map(({ name, ports }) => [name, `http://127.0.0.1:${ports.rpc}`]),
    );
    expect(processesWith(out)).to.have.members(json.nodes.map(({ pid }) => pid));
    expect(readFileSync(path.join(out, "..", json.nodes[0].logFile), "utf8")).to.include(
      "--discovery-enabled=false",
    );

    const again = await run(out, "network up DIR");
    expect(again.stdout)
      .to.include("already running")
      .and.include(json.nodes[1].rpcUrl)
      .and.include(json.nodes[1].logFile);
    expect((await run(out, "network up DIR --trial --json")).json.error.code).to.equal("STATE_IN_USE");

    expect(statesOf(await run(out, "network down DIR b --json"))).to.deep.equal({
      a: "running",
      b: "stopped",
    });
    const status = { json: JSON.parse((await quorateAsync(["status", "--network", out, "--json"])).stdout) };
    expect(statesOf(status)).to.deep.equal({ a: "in-sync", b: "unreachable" });
    expect(status.json.validators[0]).to.include({ name: "a", address: network.nodes[0]!.address });
    expect(status.json.findings.find(({ path: place }) => place === "b").message).to.include("It is down");

    expect(statesOf(await run(out, "network down DIR --json"))).to.deep.equal({ a: "stopped", b: "down" });
    expect([processesWith(out), eventsOf(out, "a")]).to.deep.equal([[], ["opened", "closed"]]);
    expect(await run(out, "network down DIR")).to.include({
      status: 0,
      stdout: "There was nothing to stop.\n",
    });
    expect([git("status", "--porcelain", "-uall"), (await checkNetwork(out)).findings]).to.deep.equal(before);
    expect((await createFrom(description, { out })).written).to.deep.equal([]);
  });

  it("start nothing if a port is taken, a key is missing or wrong, or a name is unknown", async () => {
    const { out, network, read } = await create({ validators: await onFreePorts("north", "south") });
    const refusal = async (line: string) => {
      const { status, json } = await run(out, `network ${line} --json`);
      expect([status, eventsOf(out, "north")]).to.deep.equal([2, []]);
      return `${json.error.code} ${json.error.message}`;
    };
    expect(await refusal("up DIR nort")).to.match(/^NODE_UNKNOWN.*Did you mean north/);
    expect(await refusal("down DIR west")).to.match(/^NODE_UNKNOWN.*north, south/);
    expect(await refusal("up nowhere")).to.match(/^NOT_A_NETWORK/);
    expect(await refusal("restart DIR")).to.match(/^NODES_NONE/);
    expect(existsSync(path.join(out, ".quorate"))).to.equal(false);

    const { metrics } = network.nodes[1]!.ports;
    const other = createServer().listen(metrics, "127.0.0.1");
    await once(other, "listening");
    expect(await refusal("up DIR").finally(() => other.close())).to.match(
      RegExp(`^PORT_IN_USE south needs port ${metrics}.*metrics-port`),
    );

    const key = path.join(out, "nodes/south/data/key");
    writeFileSync(key, read("nodes/north/data/key"));
    expect(await refusal("up DIR")).to.match(/^NODE_KEY_MISMATCH/);
    rmSync(key);
    expect(await refusal("up DIR")).to.match(/^NODE_KEY_MISSING/);
  });

  it("give Besu's reason for a node that exits, and stop only what that run started", async () => {
    const { out, addOptions } = await create({
      validators: await onFreePorts("a"),
      rpcNodes: await onFreePorts("b", "c"),
    });
    const [{ pid }] = (await run(out, "network up DIR a --json")).json.nodes;
    addOptions("c", 'identity = "refuses"');
    const { status, json } = await run(out, "network up DIR --json");
    expect([status, json.error.code]).to.deep.equal([1, "NODE_EXITED"]);
    expect(json.error.message).to.match(/^c has ended.*Invalid value for option '--identity'.*besu\.log/);
    await until(() => processesWith(out).length === 1);
    expect(processesWith(out)).to.deep.equal([pid]);

    process.kill(pid, "SIGKILL");
    await until(() => processesWith(out).length === 0);
    const again = await run(out, "network up DIR a --json");
    expect([statesOf(again), codesOf(again.json)]).to.deep.equal([{ a: "started" }, ["NODE_EXITED"]]);
    expect(eventsOf(out, "a")).to.deep.equal(["opened", "opened"]);
  });

  it("say why no block comes, and leave nodes running only if more can follow", async () => {
    const { out, editGenesis, addOptions } = await create({
      validators: await onFreePorts("a", "b"),
      requestTimeout: 1,
    });
    const impatient = () => refusalOf(networkUp(out, { findBesu, patienceSeconds: 0.5 }));
    chain.isMining = false;
    const alone = await run(out, "network up DIR a --json");
    expect([alone.status, alone.json.isMakingBlocks, codesOf(alone.json)]).to.deep.equal([
      0,
      false,
      ["QUORUM_UNREACHABLE"],
    ]);
    expect(alone.stderr).to.include("Start 1 more of b.");
    await run(out, "network down DIR");

    editGenesis(({ alloc }) => Object.values<any>(alloc).forEach((account) => delete account.storage));
    chain.simulator = undefined;
    const { error } = (await run(out, "network up DIR --json")).json;
    expect(error.code).to.equal("CHAIN_NOT_STARTED");
    expect(error.message).to.include("there are no validators");

    addOptions("b", 'identity = "silent"');
    expect((await impatient()).message).to.match(/^No answer has come from (a, )?b,/);
    await until(() => processesWith(out).length === 0);
  });

  it("do not wait for a block that is far off", async () => {
    const { out, editGenesis } = await create({ validators: await onFreePorts("a") });
    editGenesis((genesis) => {
      genesis.timestamp = `0x${Math.floor(Date.now() / 1000 - 5).toString(16)}`;
      genesis.config.qbft.emptyblockperiodseconds = 3600;
    });
    chain.isMining = false;
    const { status, json } = await run(out, "network up DIR --json");
    expect([status, json.isMakingBlocks, codesOf(json)]).to.deep.equal([0, false, ["MAY_BE_IDLE"]]);
    expect(json.findings[0].message).to.match(/due in 59 min.*or with the next transaction/);
  });

  for (const signal of ["SIGINT", "SIGKILL"] as const) {
    it(`refuse a second run at once, and leave nothing after ${signal}`, async () => {
      const { out, addOptions } = await create({ validators: await onFreePorts("a") });
      const config = path.join(out, "nodes/a/config.toml");
      const sound = readFileSync(config);
      addOptions("a", 'identity = "silent"');
      const first = spawn(process.execPath, [path.join(ROOT, "dist/cli/main.js"), "network", "up", out], {
        stdio: "ignore",
      });
      await until(() => eventsOf(out, "a")?.length === 1);
      for (const command of ["up", "down"])
        expect((await run(out, `network ${command} DIR --json`)).json.error.code).to.equal("STATE_IN_USE");

      first.kill(signal);
      expect(await once(first, "exit")).to.deep.equal([null, signal]);
      await until(() => processesWith(out).length === 0);
      expect(eventsOf(out, "a")).to.deep.equal(["opened", "closed"]);
      writeFileSync(config, sound);
      // As Besu 26.8.0 leaves them when it is stopped at a bad moment. It refuses an empty one.
      const data = path.join(out, "nodes/a/data");
      const metadata = {
        "VERSION_METADATA.json": "",
        "caches/CACHE_METADATA.json": "{}",
        "DATABASE_METADATA.json": "",
      };
      mkdirSync(path.join(data, "caches"));
      for (const [name, text] of Object.entries(metadata)) writeFileSync(path.join(data, name), text);
      const again = await run(out, "network up DIR --json");
      expect([statesOf(again), again.json.findings]).to.deep.equal([{ a: "started" }, []]);
      expect(Object.keys(metadata).map((name) => existsSync(path.join(data, name)))).to.deep.equal([
        false,
        true,
        true,
      ]);
    });
  }

  it("stop neither a process that has a node's old id, nor the nodes of the folder that this was copied from", async () => {
    const { out, read } = await create({ validators: await onFreePorts("a") });
    const [{ pid }] = (await run(out, "network up DIR --json")).json.nodes;
    const [copy, moved] = [newFolder(), newFolder()];
    cpSync(out, copy, { recursive: true });
    expect(statesOf(await run(copy, "network down DIR --json"))).to.deep.equal({ a: "down" });
    expect(processesWith(out)).to.deep.equal([pid]);

    const record = read(".quorate/run.json");
    renameSync(out, moved);
    rmSync(path.join(moved, "network.lock.json"));
    const stopped = await run(moved, "network down DIR --json").finally(() => renameSync(moved, out));
    expect([statesOf(stopped), processesWith(out)]).to.deep.equal([{ a: "stopped" }, []]);

    const stranger = spawn("sleep", ["600"], { detached: true, argv0: out });
    try {
      writeFileSync(
        path.join(out, ".quorate/run.json"),
        record.replace(`"pid": ${pid}`, `"pid": ${stranger.pid}`),
      );
      const { json } = await run(out, "network down DIR --json");
      expect([codesOf(json), processesWith(out)]).to.deep.equal([["NODE_EXITED"], [stranger.pid]]);
    } finally {
      stranger.kill();
    }
  });

  it("open a record of version 1, and refuse a newer or damaged one untouched", async () => {
    const out = newFolder();
    const file = path.join(out, ".quorate/run.json");
    cpSync(path.join(ROOT, "test/fixtures/network-1"), out, { recursive: true });
    cpSync(path.join(ROOT, "test/fixtures/run-1.json"), file);
    const sample = readFileSync(file, "utf8");
    const { json } = await run(out, "network down DIR --json");
    expect(json.nodes[0]).to.include({ name: "validator1", state: "down", rpcUrl: "http://127.0.0.1:17001" });

    const faults = {
      STATE_TOO_NEW: sample.replace('"version": 1', '"version": 2'),
      STATE_DAMAGED: sample.replace(/"pid": \d+/, '"pid": 1'),
    };
    for (const [code, text] of Object.entries(faults)) {
      writeFileSync(file, text);
      expect((await run(out, "network down DIR --json")).json.error.code).to.equal(code);
      expect(readFileSync(file, "utf8")).to.equal(text);
    }
  });
});

describe("network restart", () => {
  const create = localFolders();
  const chain = standInBesu();
  const NAMES = ["a", "b", "c", "d"];

  it("takes one node at a time, and only one that the live set can spare", async () => {
    const { out, network, read, addOptions } = await create({ validators: await onFreePorts(...NAMES) });
    await run(out, "network up DIR");
    expect(statesOf(await run(out, "network restart DIR a b --json"))).to.deep.equal({
      a: "restarted",
      b: "restarted",
      c: "running",
      d: "running",
    });
    const [a, b] = ["a", "b"].map((name) =>
      read(`nodes/${name}/data/database/events`).match(/\d+/g)!.map(Number),
    );
    expect(b![1]).to.be.above(a![2]!);

    // Its process runs and answers, but it signs nothing.
    await chain.control("quorate_setOffline", [network.nodes[3]!.address]);
    await chain.control("hardhat_mine", "0x8");
    const doubt = await refusalOf(networkRestart(out, { nodes: ["c"], findBesu, patienceSeconds: 0 }));
    expect(doubt.code).to.equal("WOULD_HALT");
    expect(doubt.message).to.include("No recent block is signed by d.");

    await run(out, "network down DIR d");
    const { status, json } = await run(out, "network restart DIR --json");
    expect([status, json.error.code]).to.deep.equal([1, "WOULD_HALT"]);
    expect(json.error.message).to.include("Start d first");
    expect(eventsOf(out, "c")).to.deep.equal(["opened"]);

    await chain.control("quorate_setOnline", [network.nodes[3]!.address]);
    addOptions("a", 'identity = "refuses"');
    const { error } = (await run(out, "network restart DIR a b d --json")).json;
    expect(error.code).to.equal("NODE_EXITED");
    expect(error.message).to.include("Restarted: d. Not touched: b.");
    expect(processesWith(out)).to.have.length(3);
  });

  it("goes by the chain's present set, not the genesis's, and stops no node for a genesis of another chain", async () => {
    const { out, network, editGenesis } = await create({
      validators: await onFreePorts("a", "b", "c"),
      mode: "header",
    });
    await run(out, "network up DIR");
    const [a, b, c] = network.nodes.map(({ address }) => address);
    for (const voter of [a, b]) await chain.control("qbft_proposeValidatorVote", c, false, voter);
    await chain.control("hardhat_mine", "0x8");
    expect((await run(out, "network restart DIR a --json")).json.error.message).to.include(
      "needs every validator",
    );
    expect(statesOf(await run(out, "network restart DIR c --json"))).to.include({ c: "restarted" });

    editGenesis((genesis) => (genesis.gasLimit = "0x5000000"));
    expect((await run(out, "network restart DIR c --json")).json.error.code).to.equal("GENESIS_MISMATCH");
    expect(eventsOf(out, "c")).to.deep.equal(["opened", "closed", "opened"]);
  });
});
