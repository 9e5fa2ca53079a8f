import { execFileSync } from "node:child_process";
import path from "node:path";

import { expect } from "chai";

import { ROOT } from "../support/cli";

describe("examples/three-sets", () => {
  it("boots one genesis with all three validator sets, and changes each", () => {
    const script = path.join(ROOT, "examples", "three-sets", "run.mjs");
    expect(execFileSync(process.execPath, [script], { encoding: "utf8" }).trim().split("\n")).to.deep.equal([
      "Allowlist: 4 validators",
      "  a fifth member starts its node: 5 validators",
      "Registry: weights 30, 20, 10",
      "  a newcomer is committed: weights 30, 20, 10",
      "  two blocks later: weights 30, 20, 10, 25",
      "Validator Config: 3 active",
      "  one is deactivated: 2 active",
      "  signers in epochs 0 to 3: 3, 3, 3, 2",
    ]);
  });
});
