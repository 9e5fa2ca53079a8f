import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { verifyFile } from "../../../live/verify/verify";
import { codesOf, savedAs } from "../../support/created-network";
import { RECORDINGS } from "../../support/node-recordings";

describe("the headers of a real chain that recover has moved to header mode", () => {
  for (const name of ["contract-revert-new-node", "life-after-recovery"]) {
    const { genesis, laterGeneses, blocks } = JSON.parse(
      readFileSync(path.join(RECORDINGS, "..", "networks", `${name}.json`), "utf8"),
    );
    const verify = (given: object) =>
      verifyFile(savedAs("headers.json", JSON.stringify(blocks)), { genesis: given });

    it(`are all valid under the new genesis, in ${name}`, async () => {
      const verification = await verify(laterGeneses.at(-1).genesis);
      expect(verification).to.include({ invalidCount: 0, headerCount: blocks.length });
      expect(codesOf(verification)).to.include("SYNC_NEEDS_OLD_GENESIS");
    });

    it(`lead to that genesis under the old one, in ${name}`, async () => {
      const errors = (await verify(genesis)).findings.filter(({ severity }) => severity === "error");
      expect(errors[0].message).to.include("If a transition has ended contract mode");
    });
  }
});
