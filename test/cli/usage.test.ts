import { expect } from "chai";

import { quorate } from "../support/cli";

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
});
