import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";

import { expect } from "chai";

import { ROOT } from "../support/cli";
import {
  expectMainJob,
  INSTALL_TIMEOUT_MILLISECONDS,
  projectWith,
  tarball,
  UserFolder,
} from "../support/installed";

/** A repository of what the checkout holds now, so that changes are tested before they are committed. */
async function gitUrl(): Promise<string> {
  const repository = new UserFolder();
  const git = [
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.com",
    "-c",
    "commit.gpgSign=false",
  ];
  await repository.run([...git, "init"]);
  await repository.run([...git, "--work-tree", ROOT, "add", "--all"]);
  await repository.run([...git, "commit", "--no-verify", "--message", "The checkout"]);
  return `git+${pathToFileURL(repository.root)}`;
}

describe("the package, installed from a git URL", function () {
  this.timeout(INSTALL_TIMEOUT_MILLISECONDS);
  let user: UserFolder;
  before(async () => (user = await projectWith(await gitUrl())));

  it("does the main job", () => expectMainJob(user));

  it("keeps none of the tools that built it", () => {
    const manifests = user.files("node_modules").filter((file) => file.endsWith("package.json"));
    expect(manifests).to.include("quorate/package.json");
    expect(manifests.filter((file) => /^(hardhat|solc|typescript)\//.test(file))).to.deep.equal([]);
  });

  // So what holds of the tarball holds here, and the tarball has nothing stale or untracked in it.
  it("has the tarball's files, with the same code in them", async () => {
    await user.run(["tar", "-xzf", await tarball()]);
    const built = user.files("node_modules/quorate").filter((file) => !file.startsWith("node_modules"));
    expect(user.files("package")).to.deep.equal(built);

    const differs = (file: string) =>
      !readFileSync(user.path("package", file)).equals(readFileSync(user.path("node_modules/quorate", file)));
    // The order of a union in a declaration depends on what else tsc was building at the time.
    expect(built.filter((file) => !/\.d\.m?ts$/.test(file) && differs(file))).to.deep.equal([]);
  });
});
