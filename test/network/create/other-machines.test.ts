import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { checkNetwork } from "../../../network/check/check";
import { createNetwork, planNetwork } from "../../../network/create/create";
import { FolderChange } from "../../../network/create/folder-change";
import { checkNetworkDescription } from "../../../network/describe/read";
import { readAllowlist } from "../../../sets/allowlist/read";
import { codesOf, createFrom, filesIn, newFolder, refusalOf, savedAs } from "../../support/created-network";

const SMALL = { validators: 1, rpcNodes: 0 };

describe("a network's folder on Windows", () => {
  it("comes out of git with the line ends that it went in with", async () => {
    const { out, read } = await createFrom(SMALL);
    const git = (...words: string[]) =>
      execFileSync("git", ["-c", "core.autocrlf=true", ...words], { cwd: out, stdio: "pipe" });
    const script = read("start-node.sh");
    git("init");
    git("add", ".");
    rmSync(path.join(out, "start-node.sh"));
    git("checkout", "--", "start-node.sh");
    expect(read("start-node.sh")).to.equal(script);
  });

  it("has a start script with CRLF reported, and no other file", async () => {
    const { out, read } = await createFrom(SMALL);
    for (const name of ["start-node.sh", "compose.yaml"])
      writeFileSync(path.join(out, name), read(name).replaceAll("\n", "\r\n"));
    const faults = async () =>
      (await checkNetwork(out)).findings
        .filter(({ severity }) => severity === "error")
        .map(({ code, file }) => `${code} ${path.basename(file)}`);
    expect(await faults()).to.deep.equal(["FILE_INVALID start-node.sh"]);
    savedAs("start-node.sh", read("start-node.sh").replaceAll("\r", ""), out);
    expect(await faults()).to.deep.equal([]);
  });

  it("keeps a .gitattributes of the user's own, and says nothing of it", async () => {
    const { out, read } = await createFrom(SMALL);
    const lockFile = path.join(out, "network.lock.json");
    writeFileSync(lockFile, readFileSync(lockFile, "utf8").replace(/ *"\.gitattributes".*\n/, ""));
    savedAs(".gitattributes", "*.sh eol=lf\n", out);
    expect(codesOf(await createFrom(SMALL, { out })).filter((code) => code.includes("EDIT"))).to.deep.equal(
      [],
    );
    expect(read(".gitattributes")).to.equal("*.sh eol=lf\n");
  });

  it("gets a hint for a path with backslashes", async () => {
    const file = savedAs("network.yaml", "validators: [{ name: a, keyFile: keys\\a.key }]");
    expect((await refusalOf(createNetwork({ file, out: newFolder() }))).message).to.include(
      "Write / instead",
    );
    expect((await refusalOf(readAllowlist("lists\\members.csv"))).fix).to.include("Write / instead");
    expect((await refusalOf(readAllowlist("C:Usersmemembers.csv"))).fix).to.include("Windows path");
    expect((await refusalOf(readAllowlist("members.csv"))).fix).to.equal("Check the path");
  });
});

describe("the loser of two runs on one folder", () => {
  it("is told of the other run, if that wrote while it was deciding", async () => {
    const out = newFolder();
    const change = new FolderChange(out);
    await createFrom(SMALL, { out });
    const won = filesIn(out);
    const checked = checkNetworkDescription({ ...SMALL, chainId: 5 });
    expect((await refusalOf(planNetwork({ out }, { checked }, change))).code).to.equal("FOLDER_CHANGED");
    expect(filesIn(out)).to.deep.equal(won);
  });

  it("is told the same whichever of the two is slower", async () => {
    for (const validators of [1, 12]) {
      const out = newFolder();
      const runs = await Promise.allSettled(
        [SMALL, { validators }].map((description) => createNetwork({ description, out })),
      );
      expect(runs.map((run) => (run.status === "rejected" ? run.reason.code : "written"))).to.have.members([
        "written",
        "FOLDER_CHANGED",
      ]);
    }
  });
});
