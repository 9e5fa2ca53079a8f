import { spawnSync } from "node:child_process";
import { cpSync, existsSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { quorate, ROOT, scratchFolder } from "../support/cli";
import { addressFor } from "../support/members";

describe("quorate genesis create, with a registry and Validator Config", () => {
  const cwd = scratchFolder();
  const owner = addressFor("owner");
  const create = (flags: string) =>
    quorate(["genesis", "create", "allowlist.txt", ...flags.split(" ")], { cwd });
  before(() => cpSync(path.join(ROOT, "examples", "three-sets"), cwd, { recursive: true }));

  it("lets flags override a file's settings, and reports both sets as JSON", () => {
    const { status, stdout } = create(
      `--json --registry committee.yaml --registry-owner ${owner} --registry-leaders round-robin --registry-frequency 7 ` +
        `--validator-config nodes.csv --validator-config-owner ${owner}`,
    );
    const { registry, validatorConfig, findings } = JSON.parse(stdout);
    expect([status, findings]).to.deep.equal([0, []]);
    expect(registry).to.deep.include({
      owner,
      activationDelay: 2,
      leaderSelection: { frequency: "7", weighted: false },
    });
    expect(validatorConfig).to.include({ owner, as: "twin" });
    expect(validatorConfig.validators).to.have.length(3);
  });

  it("says that stock Besu cannot run the marker", () => {
    const { stdout, stderr } = create(`--validator-config-owner ${owner} --validator-config-as precompile`);
    expect(stdout).to.include("0 validators; the precompile, which stock Besu lacks");
    expect(stderr).to.include("on stock Besu every call to it fails");
  });

  it("gives the errors of both lists together, and writes nothing", () => {
    writeFileSync(path.join(cwd, "bad.csv"), `address,key\n${owner},0x1234\n`);
    writeFileSync(path.join(cwd, "bad.json"), "[\n\n3]");
    const { status, stderr } = create("--registry bad.csv --validator-config bad.json --out genesis.json");
    expect(status).to.equal(2);
    expect(stderr).to.include("bad.csv:2: Expected a BLS public key").and.include("bad.json:3: ");
    expect(existsSync(path.join(cwd, "genesis.json"))).to.equal(false);
  });

  it("refuses a registry's flag without its list, and to write over a list", () => {
    const codeOf = (flags: string) => JSON.parse(create(`--json ${flags}`).stdout).error.code;
    expect(codeOf("--registry-delay 5")).to.equal("BAD_USAGE");
    expect(codeOf("--registry committee.yaml --out committee.yaml --force")).to.equal("BAD_USAGE");
  });

  it("loads neither BLS, Ed25519 nor ethers for a genesis without them", () => {
    writeFileSync(
      path.join(cwd, "spy.js"),
      'process.on("exit", () => console.log(Object.keys(require.cache).join("\\n")));',
    );
    const words = [
      "-r",
      "./spy.js",
      path.join(ROOT, "dist/cli/main.js"),
      "genesis",
      "create",
      "allowlist.txt",
    ];
    const { stdout } = spawnSync(process.execPath, words, { cwd, encoding: "utf8" });
    expect(stdout).to.include("prove-genesis.js");
    expect(
      stdout.split("\n").filter((file) => /consensus.(bls|epochs)|node_modules.ethers/.test(file)),
    ).to.deep.equal([]);
  });
});
