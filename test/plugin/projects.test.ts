import { expect } from "chai";
import { Wallet } from "ethers";

import { hardhatProject } from "../support/project";
import { ALICE, genesisWith } from "../support/simulator";

const REPORT = `
  const { ethers, network } = require("hardhat");
  (async () => {
    await network.provider.send("hardhat_reset");
    const [signer] = await ethers.getSigners();
    const balance = String(await ethers.provider.getBalance(signer));
    const { blockNumber } = await (await signer.sendTransaction({ to: signer, value: 1 })).wait();
    const { gasLimit, timestamp, baseFeePerGas } = await ethers.provider.getBlock(blockNumber);
    console.log(JSON.stringify({
      isSimulator: (await network.provider.send("web3_clientVersion")).includes("quorate"),
      chainId: Number(await network.provider.send("eth_chainId")),
      signer: signer.address.toLowerCase(),
      balance,
      gasLimit: Number(gasLimit),
      hasBaseFee: baseFeePerGas !== null,
      year: new Date(timestamp * 1000).getUTCFullYear(),
    }));
  })().catch((error) => { console.error(error.message); process.exitCode = 1; });`;

function report(config: object, variables = {}, files = {}) {
  const plugins = 'require("@nomicfoundation/hardhat-ethers"); require("quorate/hardhat");';
  const source = `${plugins} module.exports = ${JSON.stringify(config)};`;
  const { hardhat } = hardhatProject({ "hardhat.config.js": source, "report.js": REPORT, ...files });
  const { stdout, stderr, status } = hardhat(["run", "--no-compile", "report.js"], variables);
  return status === 0 ? JSON.parse(stdout) : { stderr };
}

describe("a project that imports quorate/hardhat", () => {
  it("gets a chain made from networks.hardhat, or Hardhat Network at one switch", () => {
    const { privateKey, address } = new Wallet(`0x${"11".repeat(32)}`);
    const balance = `${10n ** 20n}`;
    const settings = { chainId: 99, hardfork: "berlin", blockGasLimit: 9e6, initialDate: "2020-06-01" };
    const config = { networks: { hardhat: { ...settings, accounts: [{ privateKey, balance }] } } };
    const expected = {
      chainId: 99,
      signer: address.toLowerCase(),
      balance,
      gasLimit: 9e6,
      hasBaseFee: false,
      year: 2020,
    };
    expect(report(config)).to.deep.equal({ ...expected, isSimulator: true });
    expect(report(config, { QUORATE_SIMULATOR: "off" })).to.deep.equal({ ...expected, isSimulator: false });
  });

  it("has funded signers that keep within a small genesis's gas limit", () => {
    const genesis = { ...genesisWith({ londonBlock: 0, chainId: 7 }), gasLimit: "4700000", alloc: {} };
    const result = report(
      { quorate: { genesis: "chain/g.json" } },
      {},
      { "chain/g.json": JSON.stringify(genesis) },
    );
    expect(result).to.include({ chainId: 7, signer: ALICE, balance: `${10n ** 22n}`, gasLimit: 4_700_000 });
  });

  it("is told of a misspelt setting and of a missing genesis", () => {
    expect(report({ quorate: { genisis: "g.json" } }).stderr).to.include("quorate.genisis is not a setting");
    expect(report({ quorate: { genesis: "g.json" } }).stderr).to.match(
      /Cannot read .*g\.json: there is no such file/,
    );
  });
});
