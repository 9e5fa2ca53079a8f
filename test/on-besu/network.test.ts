import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { expect } from "chai";
import { JsonRpcProvider, Wallet } from "ethers";

import { freePort, isPortFree } from "../../besu/ports";
import { RpcClient } from "../../index";
import { ROOT } from "../support/cli";
import { codesOf, newFolder } from "../support/created-network";
import { localFolders, onFreePorts, processesWith, until } from "../support/local-network";
import { describeOnBesu } from "../support/real-besu";
import { quorateAsync } from "../support/served-chain";

async function quorate(...words: string[]) {
  const { status, stdout } = await quorateAsync([...words, "--json"]);
  return { ...JSON.parse(stdout), status };
}

async function succeed(...words: string[]) {
  const result = await quorate(...words);
  expect(result.status, JSON.stringify(result)).to.equal(0);
  return result;
}

const blockOf = (url: string, tag: string) =>
  new RpcClient(url).call("eth_getBlockByNumber", tag, false) as Promise<any>;

async function send(url: string, key: string) {
  const provider = new JsonRpcProvider(url, undefined, { pollingInterval: 200 });
  const wallet = new Wallet(key, provider);
  try {
    return (await (
      await wallet.sendTransaction({ to: wallet.address, gasPrice: 0, gasLimit: 21_000 })
    ).wait())!.status;
  } finally {
    provider.destroy();
  }
}

describeOnBesu("a network's folder", () => {
  const create = localFolders();

  it("is created, started, found healthy and stopped, with no file edited", async () => {
    const net = newFolder();
    const { hash, validators } = await succeed("network", "create", "--out", net);
    try {
      const { isMakingBlocks, nodes } = await succeed("network", "up", net);
      expect([isMakingBlocks, nodes.length]).to.deep.equal([true, 5]);
      for (const { rpcUrl } of nodes) expect((await blockOf(rpcUrl, "0x0")).hash).to.equal(hash);
      const status = await succeed("status", "--network", net);
      expect(status.nodes.map(({ name, state }) => [name, state])).to.deep.equal(
        nodes.map(({ name }) => [name, "in-sync"]),
      );
      expect(status.validators.map(({ address }) => address)).to.have.members(validators);
    } finally {
      await succeed("network", "down", net);
    }
    expect(processesWith(net)).to.deep.equal([]);
    await succeed("network", "check", net, "--strict");
    expect((await succeed("network", "create", "--out", net)).written).to.deep.equal([]);
  });

  it("keeps its permissions, calls no host that its files name, and keeps its chain from one start to the next", async () => {
    const { out, network, read, addOptions, editGenesis } = await create({
      hosts: { here: "127.0.0.1" },
      validators: await onFreePorts("a", "b"),
      permissions: { nodes: true, accounts: true },
    });
    let calls = 0;
    const outsider = createServer((socket) => (calls++, socket.destroy()))
      .listen(0, "127.0.0.1")
      .unref();
    await once(outsider, "listening");
    const { port } = outsider.address() as AddressInfo;
    const enode = `enode://${Wallet.createRandom().signingKey.publicKey.slice(4)}@127.0.0.1:${port}`;
    addOptions(
      "a",
      `bootnodes = ["${enode}"]\nethstats = "a:secret@127.0.0.1:${port}"\nmetrics-push-enabled = true\nmetrics-push-port = ${port}`,
    );
    const [graphql, engine] = [await freePort(), await freePort()];
    addOptions(
      "b",
      `graphql-http-enabled = true\ngraphql-http-port = ${graphql}\ngraphql-http-host = "127.0.0.2"`,
    );
    addOptions("b", `engine-rpc-enabled = true\nengine-rpc-port = ${engine}`);
    editGenesis(({ config }) => (config.discovery = { bootnodes: [enode] }));

    const [{ rpcUrl }] = (await succeed("network", "up", out)).nodes;
    expect((await blockOf(rpcUrl, "0x0")).hash).to.equal(network.genesisHash);
    // A listener on every address would keep a second one of loopback's from being bound.
    const { ports } = network.nodes[1]!;
    for (const each of [ports.p2p, ports.rpc, ports.metrics, graphql, engine]) {
      expect(await isPortFree(each), `${each}`).to.equal(false);
      if (process.platform !== "linux") continue;
      const beside = createServer().listen(each, "127.0.0.2");
      await once(beside, "listening").finally(() => beside.close());
    }
    expect(await send(rpcUrl, read("accounts/deployer.key"))).to.equal(1);
    expect(await send(rpcUrl, Wallet.createRandom().privateKey).catch(String)).to.include("not authorized");

    const { number, hash } = await blockOf(rpcUrl, "latest");
    await succeed("network", "down", out);
    expect((await succeed("network", "up", out)).head).to.be.above(Number(number));
    expect([(await blockOf(rpcUrl, number)).hash, calls]).to.deep.equal([hash, 0]);
  });

  it("is restarted without a halt, but not while a validator is down", async () => {
    const { out, addOptions } = await create({
      validators: await onFreePorts("a", "b", "c"),
      blockPeriod: 2,
    });
    const before = await succeed("network", "up", out);
    addOptions("b", 'identity = "edited"');
    const after = await succeed("network", "restart", out);
    expect(after.nodes.map(({ state }) => state)).to.deep.equal(["restarted", "restarted", "restarted"]);
    expect(processesWith(out)).to.have.members(after.nodes.map(({ pid }) => pid));
    expect(await new RpcClient(after.nodes[1].rpcUrl).call("web3_clientVersion")).to.include("/edited/");
    // Each of the three was away for several seconds, and the chain went on.
    expect(after.head).to.be.above(before.head + 3);

    process.kill(after.nodes[2].pid, "SIGKILL");
    await until(() => processesWith(out).length === 2);
    expect(await quorate("network", "restart", out, "a")).to.nested.include({
      status: 1,
      "error.code": "WOULD_HALT",
    });
    expect(codesOf(await succeed("network", "up", out))).to.deep.equal(["NODE_EXITED"]);
  });

  it("runs as a trial without any of its keys, and can be governed there", async () => {
    const theirs = {
      name: "theirs",
      address: `0x${"ab".repeat(20)}`,
      account: `0x${"cd".repeat(20)}`,
    } as const;
    const { out, network } = await create({
      validators: ["ours", theirs],
      permissions: { nodes: true, accounts: true },
    });
    for (const secret of ["accounts", "nodes/ours/data/key"])
      rmSync(path.join(out, secret), { recursive: true });
    const { nodes, trialFolder } = await succeed("network", "up", out, "--trial");
    const { validators } = await succeed("status", "--network", out);
    expect(validators.map(({ name, address }) => ({ name, address }))).to.have.deep.members(
      network.genesisValidators.map(({ name, address }) => ({ name, address })),
    );
    expect(validators.map(({ address }) => address)).not.to.include(
      (await blockOf(nodes[0].rpcUrl, "0x1")).miner,
    );
    expect(existsSync(path.join(out, "nodes/ours/data/database"))).to.equal(false);

    const keyFile = path.join(trialFolder, "accounts", "ours-admin.key");
    await succeed(
      "allowlist",
      "addAccount",
      `0x${"ef".repeat(20)}`,
      "--rpc",
      nodes[0].rpcUrl,
      "--key-file",
      keyFile,
    );
  });

  it("gives Besu's own words when a node is refused, and when no block comes", async () => {
    const { out, addOptions, editGenesis } = await create({ validators: await onFreePorts("a") });
    editGenesis(({ alloc }) => Object.values<any>(alloc).forEach((account) => delete account.storage));
    const halted = await quorate("network", "up", out);
    expect(halted).to.nested.include({ status: 1, "error.code": "CHAIN_NOT_STARTED" });
    expect(halted.error.message).to.include("there are no validators");

    addOptions("a", 'rpc-gas-cap = "much"');
    expect((await quorate("network", "up", out)).error.message).to.include(
      "Invalid value for option '--rpc-gas-cap'",
    );
    await until(() => processesWith(out).length === 0);
  });

  it("leaves no process after Ctrl-C or kill -9 at any point of a first start, and starts afterwards", async () => {
    const { out } = await create({ validators: await onFreePorts("a") });
    const log = path.join(out, ".quorate/nodes/a/besu.log");
    const moments = [
      ["SIGKILL", () => existsSync(log)],
      ["SIGINT", () => existsSync(path.join(out, "nodes/a/data/database"))],
      ["SIGKILL", () => readFileSync(log, "utf8").includes("JSON-RPC service started")],
    ] as const;
    for (const [signal, isTime] of moments) {
      const up = spawn(process.execPath, [path.join(ROOT, "dist/cli/main.js"), "network", "up", out], {
        stdio: "ignore",
      });
      await until(isTime);
      up.kill(signal);
      expect(await once(up, "exit")).to.deep.equal([null, signal]);
      while (processesWith(out).length > 0) await sleep(200);
    }
    expect(await succeed("network", "up", out)).to.deep.include({ isMakingBlocks: true, findings: [] });
  });
});
