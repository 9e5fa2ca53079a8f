import { readdirSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { quorate, ROOT, scratchFolder } from "../support/cli";

describe("a mistyped command line", () => {
  const key = "ab".repeat(32);

  for (const [mistake, word] of [
    ["a misspelt flag with a password", "--pasword=hunter2"],
    ["a key joined to an unknown flag", `-k0x${key}`],
  ]) {
    it(`does not repeat the secret in ${mistake}`, () => {
      const { status, stdout, stderr } = quorate(["registry", "acceptOwnership", word!, "--json"]);
      expect([status, JSON.parse(stdout).error.code]).to.deep.equal([2, "BAD_USAGE"]);
      expect(stderr).to.include("unknown option");
      expect(stdout + stderr).to.not.match(/hunter2|abab/);
    });
  }

  const example = (name: string) => path.join(ROOT, "examples", "plans", name);
  const [list, genesis, plan] = ["members.csv", "contract-mode.json", "rotate-a-key.yaml"].map(example) as [
    string,
    string,
    string,
  ];
  for (const [mistake, words, message] of [
    ["a flag without its value", ["genesis", "create", list, "--out", "--force"], "no value before --force"],
    ["a folder for a file", ["genesis", "create", list, "--out", "new/"], "it names a folder"],
    ["a genesis for a list", ["genesis", "create", genesis], "is a genesis, where a list belongs"],
    ["a plan for the chain", ["rehearse", genesis, plan], "stands where the chain belongs"],
  ] as const) {
    it(`names ${mistake}, and writes nothing`, () => {
      const cwd = scratchFolder();
      const { status, stderr } = quorate([...words], { cwd });
      expect([status, readdirSync(cwd)]).to.deep.equal([2, []]);
      expect(stderr).to.include(message);
    });
  }
});
