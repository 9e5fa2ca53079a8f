import { existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { includesFork } from "../../consensus/forks";
import { OFFERED_FORKS } from "../../genesis/build/options";
import { quorate, ROOT, scratchFolder } from "../support/cli";
import { addressFor } from "../support/members";
import { describeOnBesu } from "../support/real-besu";

const EXAMPLE = path.join(ROOT, "examples", "allowedAccountsAndValidators.txt");
const VERDICTS = path.join(ROOT, "test", "recordings", "besu", "genesis-verdicts.json");

function run(cwd: string, ...words: string[]) {
  const { status, stdout } = quorate([...words, "--on-besu", "--json"], { cwd });
  return { status, ...JSON.parse(stdout) };
}

function folderWithList(count: number): string {
  const folder = scratchFolder();
  const rows = Array.from(
    { length: count },
    (_, n) => `${addressFor(`account ${n}`)}, ${addressFor(`node ${n}`)}\n`,
  );
  writeFileSync(path.join(folder, "list.txt"), rows.join(""));
  return folder;
}

describeOnBesu("A genesis", () => {
  it("is written by the README's command once four nodes have run it", () => {
    const folder = scratchFolder();
    const { status, hash, validators, besu } = run(
      folder,
      "genesis",
      "create",
      EXAMPLE,
      "--out",
      "out/genesis.json",
    );
    expect(status).to.equal(0);
    expect(besu).to.include({ agrees: true, outcome: "runs", hash, nodeCount: 4, transaction: "mined" });
    expect(besu.validators).to.have.members(validators);
    expect(besu.blocks).to.have.length.of.at.least(4);
    expect(validators).to.include.members(besu.blocks.map(({ proposer }) => proposer));
    expect(existsSync(path.join(folder, "out", "genesis.json"))).to.equal(true);
  });

  for (const fork of OFFERED_FORKS) {
    for (const fees of includesFork(fork, "london") ? ["free", "market", "fixed"] : ["free", "market"]) {
      const isRefused = fees === "fixed" && includesFork(fork, "prague");
      it(`with ${fork} and ${fees} fees ${isRefused ? "is refused before Besu is asked" : "runs on two nodes"}`, () => {
        const flags = ["--fork", fork, "--fees", fees, "--fund-members", "1ether", "--block-period", "1"];
        const { status, besu } = run(folderWithList(2), "genesis", "create", "list.txt", ...flags);
        if (isRefused) return expect([status, besu]).to.deep.equal([2, undefined]);
        expect(besu).to.include({ agrees: true, outcome: "runs", nodeCount: 2, transaction: "mined" });
        expect(status).to.equal(0);
      });
    }
  }

  for (const flags of [[], ["--engine", "ibft2"]]) {
    it(`with 25 validators is tried on four of them ${flags.join(" ")}`.trim(), () => {
      const { status, besu } = run(
        folderWithList(25),
        "genesis",
        "create",
        "list.txt",
        "--fork",
        "london",
        ...flags,
      );
      expect(besu).to.include({ agrees: true, outcome: "runs", nodeCount: 4 });
      expect(besu.validators).to.have.length(25);
      expect(besu.limits.join()).to.include("4 of the 25 validators");
      expect(status).to.equal(0);
    });
  }

  it("with fixed fees under Prague halts on two nodes, in Besu's own words, as the check says", () => {
    const folder = folderWithList(2);
    quorate(["genesis", "create", "list.txt", "--out", "genesis.json", "--fees", "market"], { cwd: folder });
    const genesis = JSON.parse(readFileSync(path.join(folder, "genesis.json"), "utf8"));
    genesis.config.fixedBaseFee = true;
    writeFileSync(path.join(folder, "genesis.json"), JSON.stringify(genesis));
    const { status, besu } = run(folder, "genesis", "check", "genesis.json");
    expect(besu).to.deep.include({ agrees: true, outcome: "halts", blocks: [] });
    expect(besu.message).to.match(/requests ?hash|Invalid block/i);
    expect(status).to.equal(1);
  });

  const recorded = JSON.parse(readFileSync(VERDICTS, "utf8"));
  for (const name of [
    "json-comment",
    "contract-no-code",
    "validators-none",
    "engine-missing",
    "gas-limit-20000",
  ]) {
    it(`does what was recorded of "${name}"`, () => {
      const { genesis, besu: outcome, hash, message } = recorded.find((each) => each.name === name);
      const folder = scratchFolder();
      writeFileSync(path.join(folder, "genesis.json"), genesis);
      const { status, besu } = run(folder, "genesis", "check", "genesis.json");
      expect(besu).to.include({ agrees: true, outcome });
      if (outcome !== "refuses") expect(besu.hash).to.equal(hash);
      expect(besu.message).to.include(message.replace("Failed to start Besu: ", "").slice(0, 25));
      expect(status).to.equal(1);
    });
  }
});
