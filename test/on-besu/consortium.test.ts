import { writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { findBesu } from "../../besu/find";
import { rehearseOnBesu } from "../../besu/plan/rehearse";
import { ROOT, scratchFolder } from "../support/cli";
import { CHANGES_GENESIS, CHANGES_PLAN, CHANGES_SETS } from "../support/consortium-plan";
import { describeOnBesu } from "../support/real-besu";

describeOnBesu("ConsortiumValidators", () => {
  it("takes a commit and a rotation in their blocks, and neither once it is cancelled", async () => {
    const genesis = path.join(scratchFolder(), "genesis.json");
    writeFileSync(genesis, JSON.stringify(CHANGES_GENESIS));
    const { rehearsal, besu, recording } = await rehearseOnBesu(CHANGES_PLAN, {
      genesis,
      besu: await findBesu(),
    });
    // This is the file of that name in test/recordings/besu/plans.
    writeFileSync(
      path.join(ROOT, "cache", "consortium.json"),
      `${JSON.stringify({ ...recording, name: "consortium" })}\n`,
    );

    expect(rehearsal.passed).to.equal(true);
    expect(besu.differences.filter(({ kind }) => kind === "real")).to.deep.equal([]);
    expect(besu.sets.map(({ validators }) => validators.toSorted())).to.deep.equal(CHANGES_SETS);
    expect(besu.verdict).to.be.oneOf(["safe", "degraded"]);
  });
});
