import { expect } from "chai";

import { INSTALL_TIMEOUT_MILLISECONDS, tarball, UserFolder } from "../support/installed";

describe("examples/hardhat, a Hardhat 2 project with the tarball installed", function () {
  this.timeout(INSTALL_TIMEOUT_MILLISECONDS);
  let user: UserFolder;
  before(async () => {
    user = UserFolder.fromExample("hardhat");
    await user.run(["npm", "install", "--save-dev", await tarball()]);
  });

  it("compiles against our contracts, and passes its tests on its own genesis", async () => {
    expect(await user.run(["npm", "test"])).to.include("  5 passing");
  });

  // node10 is what the tsconfig.json of Hardhat 2's own templates comes to, and it ignores "exports".
  for (const [moduleResolution, module] of [
    ["node10", "commonjs"],
    ["node16", "node16"],
  ]) {
    it(`has types for the settings and the controls under ${moduleResolution} resolution`, async () => {
      user.write({
        "typed.ts": `
          import "quorate/hardhat";
          import { validators } from "hardhat";
          import type { HardhatUserConfig } from "hardhat/config";
          import type { ValidatorSmartContractAllowList } from "quorate/typechain-types";

          export const right: HardhatUserConfig = { quorate: { genesis: "genesis.json" } };
          // @ts-expect-error: it would pass if the types were any.
          export const wrong: HardhatUserConfig = { quorate: { enabled: "yes" } };
          export const stopAll = async (list: ValidatorSmartContractAllowList) =>
            validators.offline(...(await list.getValidators()));`,
      });
      await user.typeCheck(["typed.ts"], {
        module,
        moduleResolution,
        skipLibCheck: true,
        ignoreDeprecations: "6.0",
      });
    });
  }
});
