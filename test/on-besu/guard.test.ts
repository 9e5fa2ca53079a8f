/** Changes that were once called safe, and halted real chains. Each test goes on from where the last one ended. */
import { writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { expect } from "chai";
import { Wallet } from "ethers";

import { findBesu } from "../../besu/find";
import { networkDown } from "../../besu/local/down";
import { networkUp } from "../../besu/local/up";
import { RpcClient } from "../../index";
import { nodePaths } from "../../network/layout";
import { ALLOWLIST_ABI, validator } from "../support/allowlist";
import { createFrom } from "../support/created-network";
import { quorateIn } from "../support/in-process";
import { onFreePorts } from "../support/local-network";
import { describeOnBesu } from "../support/real-besu";
import { ALLOWLIST_ADDRESS } from "../support/running-chain";

/** Nobody has their keys. */
const [ABSENT, OTHER_ABSENT] = [validator(1), validator(2)];

describeOnBesu("the guard, with only the ETH, NET and WEB3 APIs", () => {
  let created: Awaited<ReturnType<typeof createFrom>>;
  const nodeOf = (name: string) => created.network.nodes.find((node) => node.name === name)!;
  const urlOf = (name: string) => `http://127.0.0.1:${nodeOf(name).ports.rpc}`;
  const rpc = (name: string, method: string, ...params: unknown[]): Promise<any> =>
    new RpcClient(urlOf(name)).call(method, ...params);
  const write = (file: string, text: string) => writeFileSync(path.join(created.out, file), text);
  const up = (...nodes: string[]) => networkUp(created.out, { findBesu, nodes, patienceSeconds: 300 });
  const run = (line: string) => quorateIn(created.out, `${line} --json`);
  const activate = (node: string, flags: string) =>
    run(`allowlist activate ${node} --key-file accounts/West-admin.key ${flags}`);
  const viaGateway = () => `--rpc ${urlOf("Gateway")}`;
  const withSpare = () => `${viaGateway()} --candidate-rpc ${urlOf("Spare")}`;

  function setOption(name: string, key: string, value: unknown) {
    const file = `nodes/${name}/config.toml`;
    const line = new RegExp(`^${key} = (\\[[^\\]]*\\]|.*)`, "m");
    write(file, created.read(file).replace(line, `${key} = ${JSON.stringify(value)}`));
  }
  /** `up` has every node dial every other, so only its permissions can keep one apart. */
  const permit = (name: string, peers: string[]) =>
    write(
      nodePaths(name).permissions,
      `nodes-allowlist = ${JSON.stringify([name, ...peers].map((peer) => nodeOf(peer).enode))}\n`,
    );
  async function until(isSo: () => Promise<boolean>) {
    while (!(await isSo())) await sleep(1000);
  }
  const headOf = async (name: string) => Number(await rpc(name, "eth_blockNumber"));
  async function letPass(blocks: number) {
    const last = (await headOf("Gateway")) + blocks;
    await until(async () => (await headOf("Gateway")) >= last);
  }
  const hasPeers = (name: string, count: number) =>
    until(async () => Number(await rpc(name, "net_peerCount")) >= count);
  const isInSync = (name: string) => until(async () => (await headOf("Gateway")) - (await headOf(name)) <= 1);

  const SITTING = ["North", "East", "South", "West"];
  before(async () => {
    const validators = await onFreePorts(...SITTING, { name: "Spare", joinsLater: true });
    const rpcNodes = await onFreePorts("Gateway");
    created = await createFrom({
      validators,
      rpcNodes,
      blockPeriod: 3,
      fork: "shanghai",
      permissions: { nodes: true },
    });
    for (const { name } of created.network.nodes) setOption(name, "rpc-http-api", ["ETH", "NET", "WEB3"]);
    permit("Spare", ["Gateway"]);
    await up();
    for (const name of SITTING) await hasPeers(name, 4);
    await hasPeers("Gateway", 5);
    await letPass(6);
    await isInSync("Spare");
  });
  after(() => networkDown(created.out));

  it("does not count a candidate whose only peer is the RPC node, and it never proposes", async () => {
    const { address } = nodeOf("Spare");
    expect(await rpc("Spare", "net_peerCount")).to.equal("0x1");
    const asked = await activate(address, withSpare());
    expect(asked.json.error?.code, asked.output).to.equal("CONFIRMATION_NEEDED");
    expect(asked.json.error.problem).to.include("counts as offline");
    const { status, json, output } = await activate(address, `${withSpare()} --yes`);
    expect([status, json.error?.code], output).to.deep.equal([1, "VALIDATOR_SILENT"]);
  });

  it("lets a well linked one through unasked, once it knows every node, and sees it propose", async () => {
    const { status, json, output } = await activate("West", "--network .");
    expect([status, json.rehearsal?.risk], output).to.deep.equal([0, "none"]);
  });

  it("takes in a change that waits in the pool", async () => {
    const north = new Wallet(created.read("accounts/North-admin.key").trim());
    // It offers a price that its sender cannot pay, so it stays in the pool.
    const raw = await north.signTransaction({
      ...{ chainId: created.network.chain.chainId, type: 0, gasPrice: 1, gasLimit: 200_000 },
      ...{ to: ALLOWLIST_ADDRESS, data: ALLOWLIST_ABI.encodeFunctionData("activate", [OTHER_ABSENT]) },
    });
    const hash = await rpc("Gateway", "eth_sendRawTransaction", raw);
    const { json, output } = await activate(ABSENT, `${viaGateway()} --yes`);
    expect(json.error?.code, output).to.equal("WOULD_HALT");
    expect(json.error.problem).to.include(hash);
  });

  it("refuses a node with another fork schedule while a validator is out, in spite of a yes", async () => {
    await networkDown(created.out, ["North", "Spare"]);
    const genesis = JSON.parse(created.read("genesis.json"));
    genesis.config.cancunTime = Math.floor(Date.now() / 1000) + 86_400;
    write("nodes/Spare/genesis.json", JSON.stringify(genesis));
    setOption("Spare", "genesis-file", "genesis.json");
    permit("Spare", [...SITTING, "Gateway"]);
    await up("Spare");
    await letPass(4);
    await isInSync("Spare");
    const { json, output } = await activate(nodeOf("Spare").address, `${withSpare()} --yes --assume-online`);
    expect(json.error?.code, output).to.equal("WOULD_HALT");
    expect(json.error.problem).to.include("Cancun");
  });

  it("exits with 1 when a false word halts the chain", async () => {
    const { status, json, output } = await activate(
      ABSENT,
      `${viaGateway()} --yes --assume-online --wait 45`,
    );
    expect([status, json.error?.code], output).to.deep.equal([1, "CHAIN_NOT_ADVANCING"]);
  });

  it("refuses the allowlist once recover has moved the chain to header mode", async () => {
    const lost = `--lost ${ABSENT} ${nodeOf("North").address} --new-validators ${nodeOf("East").address}`;
    const recovered = await run(`recover ${viaGateway()} --genesis genesis.json ${lost} --out new.json`);
    expect(recovered.status, recovered.output).to.equal(0);
    await networkDown(created.out);
    write("genesis.json", created.read("new.json"));
    await up("East");
    for (const chain of [`--rpc ${urlOf("East")}`, "--network ."]) {
      const { status, json, output } = await activate(
        nodeOf("West").address,
        `${chain} --yes --assume-online`,
      );
      expect([status, json.error?.code], output).to.deep.equal([1, "CONTRACT_MISMATCH"]);
    }
  });

  it("checks a transition's block and contract against the chain", async () => {
    const codeOf = async (words: string) =>
      (await run(`genesis transition genesis.json ${words} --dry-run --rpc ${urlOf("East")}`)).json.error
        ?.code;
    expect(await codeOf("--block 2 --block-period 5")).to.equal("TRANSITION_IN_PAST");
    expect(await codeOf(`--block 9000 --contract-address ${ABSENT}`)).to.equal("CONTRACT_NOT_FOUND");
  });
});
