import { rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";

import { expect } from "chai";
import { Wallet } from "ethers";

import type { NetworkDescription } from "../../../network/description";
import { createFrom } from "../../support/created-network";
import { run, together } from "../../support/hosting";
import { httpRpc } from "../../support/node";
import { hardhatProject } from "../../support/project";

const entryOf = (folder: string) => createRequire(`${folder}/`)("./hardhat.network.cjs");

/** Hardhat fills in the price of a transaction that is sent without one. */
const SEND = `
  const { network, config } = require("hardhat");
  (async () => {
    const [from] = await network.provider.send("eth_accounts");
    const hash = await network.provider.send("eth_sendTransaction", [{ from, data: "0x60006000f3" }]);
    console.log(JSON.stringify({ hash, evmVersion: config.solidity.compilers[0].settings.evmVersion }));
  })().catch((error) => { console.error(error.message); process.exitCode = 1; });`;

describe("a network's Hardhat entry", () => {
  const { it, serve } = together();

  /** Follows the folder's README: its configuration and its network name. */
  async function deploy(description: NetworkDescription, idleBlocks: number) {
    const { out, read, network } = await createFrom({ validators: 1, ...description });
    const quoted = (pattern: RegExp) => pattern.exec(read("README.md"))![1]!;
    const node = await serve({ out, network });
    for (let count = 0; count < idleBlocks; count++) await node.simulator.request({ method: "evm_mine" });

    const { folder } = hardhatProject({ "hardhat.config.js": quoted(/```js\n([^`]+)```/), "send.js": SEND });
    symlinkSync(out, path.join(folder, "network"));
    const env = {
      HARDHAT_NETWORK: quoted(/`--network (\S+)`/),
      BESU_RPC_URL: node.url,
      BESU_PRIVATE_KEY: "",
    };
    const { stdout, stderr } = await run(process.execPath, ["send.js"], { cwd: folder, env });
    expect(stderr).to.equal("");
    const { hash, evmVersion } = JSON.parse(stdout);
    const { status, effectiveGasPrice } = await httpRpc(node.url)("eth_getTransactionReceipt", hash);
    return { status, evmVersion, price: Number(effectiveGasPrice) };
  }

  const cases: [title: string, NetworkDescription, idleBlocks: number, evmVersion: string, price: number][] =
    [
      [
        "free gas, from an account with no ether",
        { name: "localhost", accounts: { poor: 0n } },
        0,
        "prague",
        0,
      ],
      ["a fixed base fee", { fees: "fixed", fork: "grayGlacier" }, 0, "london", 1000],
      ["a market that has long been idle", { fees: "market", fork: "cancun" }, 150, "cancun", 2e9],
      ["a base fee that starts high", { baseFee: "50 gwei" }, 0, "prague", 100e9],
    ];
  for (const [title, description, idleBlocks, evmVersion, price] of cases)
    it(`deploys under ${title}`, async () => {
      expect(await deploy(description, idleBlocks)).to.deep.equal({ status: "0x1", evmVersion, price });
    });

  it("gives an ES module both of its names", async () => {
    const { out } = await createFrom({ validators: 1, fork: "berlin", fees: "market", chainId: 2026 });
    const script = `import { evmVersion, networks } from "./hardhat.network.cjs";
      console.log(evmVersion, networks.besu.chainId, networks.besu.gasPrice);`;
    const { output } = await run(process.execPath, ["--input-type=module", "-e", script], { cwd: out });
    expect(output).to.equal("berlin 2026 auto\n");
  });

  it("puts the deployer's key first however it was saved, loads without keys, and holds none itself", async () => {
    const { out, read, network } = await createFrom({ validators: 1 });
    const { file, address } = network.accounts.find(({ name }) => name === "deployer")!;
    const digits = read(file).trim().slice(-64);
    expect(read("hardhat.network.cjs")).not.to.include(digits);
    writeFileSync(path.join(out, file), `\uFEFF${digits}\r\n`);
    expect(new Wallet(entryOf(out).networks.besu.accounts[0]).address.toLowerCase()).to.equal(address);

    const copy = (await createFrom({ validators: 1 })).out;
    rmSync(path.join(copy, "accounts"), { recursive: true });
    expect(entryOf(copy).networks.besu.accounts).to.deep.equal([]);
  });
});
