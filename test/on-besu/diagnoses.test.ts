/** Faults that are easy to misjudge, on real nodes. With QUORATE_RECORD set to a folder, it writes what test/live/status replays. */
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { expect } from "chai";
import { Wallet } from "ethers";

import { findBesu } from "../../besu/find";
import { networkDown } from "../../besu/local/down";
import { networkUp } from "../../besu/local/up";
import { type NetworkDescription, RpcClient } from "../../index";
import { createFrom, refusalOf } from "../support/created-network";
import { DIAGNOSES, remedyOf } from "../support/diagnoses";
import { quorateIn } from "../support/in-process";
import { onFreePorts } from "../support/local-network";
import { recordFile, recordScene } from "../support/node-recordings";
import { describeOnBesu } from "../support/real-besu";
import { stopServing } from "../support/served-chain";

const NAMES = ["North", "East", "South", "West"];
/** Four nodes are taken to be making blocks by then. */
const START_SECONDS = 120;
/** At a period of 2 s and a timeout of 4 s, a block is overdue by then. */
const STALL_SECONDS = 50;

const nowSeconds = () => Math.floor(Date.now() / 1000);
const sleepUntil = (time: number) => sleep(Math.max(0, time * 1000 - Date.now()));

async function realNetwork(description: NetworkDescription) {
  const validators = await onFreePorts(...NAMES);
  const { out, network, read } = await createFrom({
    rpcNodes: 0,
    blockPeriod: 2,
    validators,
    ...description,
  });
  const write = (file: string, text: string) => writeFileSync(path.join(out, file), text);
  const urlOf = (name: string) => `http://127.0.0.1:${validators[NAMES.indexOf(name)].ports.rpc}`;
  const rpc = (name: string, method: string, ...params: unknown[]): Promise<any> =>
    new RpcClient(urlOf(name)).call(method, ...params);
  const setOption = (name: string, key: string, value: unknown) => {
    const file = `nodes/${name}/config.toml`;
    write(
      file,
      read(file).replace(
        new RegExp(`^${key} = (\\[[^\\]]*\\]|.*)`, "m"),
        `${key} = ${JSON.stringify(value)}`,
      ),
    );
  };
  for (const name of NAMES) setOption(name, "rpc-http-api", ["ETH", "NET", "WEB3", "QBFT", "TXPOOL", "PERM"]);
  const genesisWith = (config: object) => {
    const genesis = JSON.parse(read("genesis.json"));
    return JSON.stringify({ ...genesis, config: { ...genesis.config, ...config } }, null, 2);
  };
  const logOf = (name: string) => path.join(out, ".quorate", "nodes", name, "besu.log");
  const headOf = (name: string) => rpc(name, "eth_getBlockByNumber", "latest", false);
  return {
    addresses: Object.fromEntries(network.nodes.map(({ name, address }) => [name, address])),
    ...{ out, read, write, rpc, urlOf, logOf, headOf, setOption, genesisWith },
    up: (...nodes: string[]) => networkUp(out, { findBesu, nodes }),
    giveOwnGenesis(name: string, config: object) {
      write(`nodes/${name}/genesis.json`, genesisWith(config));
      setOption(name, "genesis-file", "genesis.json");
    },
    async send(name: string, wallet: Wallet, fields: object) {
      const { chainId } = network.chain;
      const raw = await wallet.signTransaction({
        chainId,
        type: 0,
        gasPrice: 0,
        gasLimit: 100_000,
        ...fields,
      });
      return rpc(name, "eth_sendRawTransaction", raw);
    },
    async untilStalled() {
      while (nowSeconds() < Number((await headOf("North")).timestamp) + STALL_SECONDS) await sleep(1000);
    },
    /** Holds the running nodes to what is expected of that scene. */
    async diagnose(name: string, nodes = NAMES) {
      const scene = {
        urls: Object.fromEntries(nodes.map((node) => [node, urlOf(node)])),
        addresses: this.addresses,
        genesis: JSON.parse(read("genesis.json")),
        now: Date.now,
      };
      await recordScene(name, scene);
      await DIAGNOSES[name](scene);
      return scene;
    },
    keepLog: (name: string, as: string) =>
      recordFile(as, readFileSync(logOf(name), "utf8").replaceAll(out, "<folder>")),
  };
}

describeOnBesu("a fork that one validator has, and then a transition to no contract", () => {
  let net: Awaited<ReturnType<typeof realNetwork>>;
  let forkTime: number;
  let head: { number: string; timestamp: string };

  before(async () => {
    net = await realNetwork({ timestamp: 0, hosts: { here: "127.0.0.1" }, permissions: { accounts: true } });
    forkTime = nowSeconds() + START_SECONDS;
    const nowhere = `0x${"dead".padStart(40, "0")}`;
    const qbft = [
      { block: forkTime + 35, validatorselectionmode: "contract", validatorcontractaddress: nowhere },
    ];
    net.write("genesis.json", net.genesisWith({ transitions: { qbft } }));
    net.giveOwnGenesis("West", { osakaTime: forkTime });
    await net.up();
  });
  afterEach(stopServing);
  after(() => networkDown(net.out));

  it("names the fork before it comes, and believes no node alone", () => net.diagnose("fork-to-come"));

  it("names it once it has passed", async () => {
    await sleepUntil(forkTime + 25);
    await net.diagnose("fork-passed-alone");
  });

  it("blames the transition, and no validator", async () => {
    await net.untilStalled();
    head = await net.headOf("North");
    net.keepLog("West", "fork-passed-alone.log");
    expect(await remedyOf(await net.diagnose("bad-transition"))).to.equal("withdraw-transition");
  });

  it("recovers from the log of a node that no longer starts", async () => {
    await networkDown(net.out);
    expect((await refusalOf(net.up("North"))).code).to.equal("NODE_EXITED");
    net.keepLog("North", "bad-transition.log");
    const sources = `--genesis genesis.json --log ${net.logOf("North")} --json`;
    const { json } = await quorateIn(net.out, `recover ${sources}`);
    expect(json).to.deep.include({
      remedy: "withdraw-transition",
      head: { number: Number(head.number), timestamp: Number(head.timestamp) },
    });
    const { status, output } = await quorateIn(
      net.out,
      `recover ${sources} --new-validators ${net.addresses.North} --out new.json`,
    );
    expect(status, output).to.equal(0);
    net.write("genesis.json", net.read("new.json"));
    await net.up("North", "East");
  });

  it("verifies the blocks around the move to header mode", () =>
    net.diagnose("recovered", ["North", "East"]));

  it("names an account that only a node which is no validator permits", async () => {
    const stranger = new Wallet(`0x${"07".repeat(32)}`);
    await net.rpc("East", "perm_addAccountsToAllowlist", [stranger.address]);
    await net.send("East", stranger, { to: stranger.address });
    await sleep(15_000);
    await net.diagnose("account-not-permitted", ["North", "East"]);
  });
});

describeOnBesu("two validators of four that lack Shanghai", () => {
  let net: Awaited<ReturnType<typeof realNetwork>>;

  before(async () => {
    net = await realNetwork({ fork: "london", timestamp: nowSeconds() });
    net.write("genesis.json", net.genesisWith({ shanghaiTime: nowSeconds() + 5 }));
    for (const name of ["South", "West"]) net.giveOwnGenesis(name, { shanghaiTime: undefined });
    await net.up();
  });
  afterEach(stopServing);
  after(() => networkDown(net.out));

  it("is not healthy while blocks still come", async () => {
    // Until each validator has made a block after one that has the fork.
    while (Number((await net.headOf("North")).number) < 9) await sleep(1000);
    await net.diagnose("shanghai-lacking");
  });

  it("blames the fork once PUSH0 has halted the chain", async () => {
    await net.send("North", new Wallet(net.read("accounts/deployer.key").trim()), { data: "0x5f5f55" });
    await sleep(10_000);
    await net.untilStalled();
    net.keepLog("North", "shanghai-halted.log");
    expect(await remedyOf(await net.diagnose("shanghai-halted"))).to.equal("same-genesis");
  });

  it("goes on once every node has the same genesis, as recover says", async () => {
    const { number } = await net.headOf("North");
    await networkDown(net.out);
    for (const name of ["South", "West"]) net.giveOwnGenesis(name, {});
    expect((await net.up()).head).to.be.above(Number(number));
  });
});
