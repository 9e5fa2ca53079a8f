import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { TypedDataEncoder } from "ethers";

import { createSimulator } from "../../simulator/simulator";
import { A, ask, B, genesisWith, saved, subject } from "../genesis/predeploy/fixture";
import { quorate, ROOT } from "../support/cli";

const holder = (end: string) => `0x${end.padStart(40, "0")}`;
const predeploy = (...words: string[]) => quorate(["genesis", "predeploy", ...words], { cwd: ROOT });

describe("quorate genesis predeploy", () => {
  it("runs the example, in place", async () => {
    const file = saved(genesisWith());
    const hashOf = async () => {
      const simulator = await createSimulator({ genesis: file });
      return ((await simulator.request({ method: "eth_getBlockByNumber", params: ["0x0", false] })) as any)
        .hash;
    };
    const oldHash = await hashOf();
    const { status, stdout, stderr } = predeploy(
      file,
      "examples/predeploy/Credit.sol",
      "--address",
      A,
      "--setup",
      "examples/predeploy/credit.yaml",
    );
    expect(status, stderr).to.equal(0);
    expect(stdout).to.include(`Old hash  ${oldHash}\nNew hash  ${await hashOf()}`);
    expect(stderr).to.match(/^note: 5 events were emitted/);

    expect(await ask(file, A, "balanceOf(address) returns (uint256)", holder("b2"))).to.equal(
      25n * 10n ** 17n,
    );
    expect(await ask(file, A, "totalSupply() returns (uint256)")).to.equal(10_095n * 10n ** 17n);
    expect(await ask(file, A, "owner() returns (address)")).to.equal(holder("b1"));
    const domain = TypedDataEncoder.hashDomain({
      name: "Credit",
      version: "1",
      chainId: 31337,
      verifyingContract: A,
    });
    expect(await ask(file, A, "DOMAIN_SEPARATOR() returns (bytes32)")).to.equal(domain);
    expect(readFileSync(file, "utf8"), "the cached domain").to.include(domain.slice(2));
  });

  it("leaves the original with --out or --dry-run, and other content without --force", async () => {
    const file = saved(genesisWith());
    const original = readFileSync(file, "utf8");
    const out = path.join(path.dirname(file), "out.json");
    writeFileSync(out, "mine");
    const words = [file, (await subject("Tallied")).file, "--address", A, "--link", `Tally=${B}`, "--json"];

    const dry = JSON.parse(predeploy(...words, "--dry-run").stdout);
    expect(predeploy(...words, "--out", out).status).to.equal(2);
    expect(readFileSync(out, "utf8")).to.equal("mine");
    expect(JSON.parse(predeploy(...words, "--out", out, "--force").stdout)).to.deep.equal({
      ...dry,
      written: out,
    });
    expect(readFileSync(out, "utf8")).to.include(B.slice(2));
    expect(readFileSync(file, "utf8")).to.equal(original);
  });

  it("exits with 1 for a revert, and writes nothing", () => {
    const file = saved(genesisWith());
    const original = readFileSync(file, "utf8");
    const { status, stderr } = predeploy(
      file,
      "ValidatorSmartContractAllowList",
      `[${B}]`,
      "[]",
      "--address",
      A,
    );
    expect(status).to.equal(1);
    expect(stderr).to.include("no initial validator accounts");
    expect(readFileSync(file, "utf8")).to.equal(original);
  });
});
