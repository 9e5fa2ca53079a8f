import { cpSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { ROOT } from "../support/cli";
import { INSTALL_TIMEOUT_MILLISECONDS, tarball, UserFolder } from "../support/installed";

describe("examples/hardhat3, a Hardhat 3 project on Node 22 with the tarball installed", function () {
  this.timeout(INSTALL_TIMEOUT_MILLISECONDS);
  let user: UserFolder;
  before(async () => {
    user = UserFolder.fromExample("hardhat3");
    await user.useNode22();
    await user.run(["npm", "install", "--save-dev", await tarball()]);
  });

  it("compiles against our contracts, and passes its tests on its own genesis", async () => {
    expect(await user.run(["npm", "test"])).to.include("  3 passing");
  });

  // The checkout has Hardhat 2, so this is the only place where the plugin's source can be checked.
  it("type-checks, and so does the plugin's source", async () => {
    const names = readdirSync(path.join(ROOT, "plugin")).filter((name) => name.endsWith(".mts"));
    const sources = names.map((name) => `node_modules/quorate/dist/plugin/${name}`);
    names.forEach((name, index) => cpSync(path.join(ROOT, "plugin", name), user.path(sources[index]!)));
    const { compilerOptions } = JSON.parse(readFileSync(user.path("tsconfig.json"), "utf8"));
    await user.typeCheck(["hardhat.config.ts", "test/chain.ts", ...sources], compilerOptions);
  });

  describe("under other settings", () => {
    const fixtures = path.join(ROOT, "test", "fixtures", "hardhat3");
    const withConfig = (name: string) => ["npx", "--no", "--", "hardhat", "--config", name, "test", "mocha"];
    before(() => cpSync(fixtures, user.root, { recursive: true }));

    it("follows each network's settings, and answers ethers and the matchers as Hardhat's own does", async () => {
      const words = withConfig("networks.config.js");
      expect(await user.run(words)).to.include("  9 passing");
      expect(await user.run(words, { QUORATE_SIMULATOR: "off" })).to.include("  9 passing");
    });

    for (const [mistake, section, flags, complaint] of [
      ["a misspelt setting", { genisis: "g.json" }, [], "quorate.genisis is not a setting"],
      ["a missing genesis", { genesis: "g.json" }, [], "g.json: there is no such file"],
      ["gas statistics, which it cannot give", {}, ["--gas-stats"], "Set QUORATE_SIMULATOR=off"],
    ] as const) {
      it(`tells of ${mistake}`, async () => {
        user.write({
          "mistaken.config.js": `
            import config from "./networks.config.js";
            export default { ...config, quorate: ${JSON.stringify(section)} };`,
        });
        const { status, stdout, stderr } = await user.attempt([
          ...withConfig("mistaken.config.js"),
          "--bail",
          ...flags,
        ]);
        expect(stdout + stderr).to.include(complaint);
        expect(status).to.not.equal(0);
      });
    }
  });
});
