/** Each run is a process of its own, which signals itself at a chosen call to the file system. */
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { createNetwork } from "../../../network/create/create";
import { ROOT } from "../../support/cli";
import { addressOfKey, filesIn, newFolder, savedAs } from "../../support/created-network";

const COMMAND = [path.join(ROOT, "dist/cli/main.js"), "network", "create"];

function interrupted(signal: string, call: string, count: number, words: string[]): void {
  const trap = savedAs(
    "trap.cjs",
    `const fs = require("node:fs"), real = fs.${call};
    let calls = 0;
    fs.${call} = (...args) => (++calls === ${count} && process.kill(process.pid, "${signal}"), real(...args));`,
  );
  expect(spawnSync(process.execPath, ["--require", trap, ...COMMAND, ...words]).signal).to.equal(signal);
}

describe("network create, cut short", () => {
  before(function () {
    if (process.platform === "win32") this.skip();
  });

  it("by Ctrl-C leaves nothing", () => {
    const out = newFolder();
    interrupted("SIGINT", "writeFileSync", 20, ["--out", out]);
    expect(readdirSync(path.dirname(out))).to.deep.equal([]);
  });

  it("by a kill leaves no folder, and the next run clears its draft away", async () => {
    const out = newFolder();
    interrupted("SIGKILL", "writeFileSync", 40, ["--out", out]);
    expect(existsSync(out)).to.equal(false);
    await createNetwork({ out });
    expect(readdirSync(path.dirname(out))).to.deep.equal(["network"]);
  });

  it("by a disk that takes no more leaves the old folder as it was", async () => {
    const out = newFolder();
    await createNetwork({ out });
    const before = filesIn(out);
    const limited = ["-c", 'ulimit -f 4; exec "$@"', "sh", process.execPath, ...COMMAND];
    const { status, stderr } = spawnSync("sh", [...limited, "--out", out, "--validators", "5"], {
      encoding: "utf8",
    });
    expect([status, stderr.includes(`Cannot write ${out}`)], stderr).to.deep.equal([2, true]);
    expect(filesIn(out)).to.deep.equal(before);
  });

  it("by a kill while it moves files in is finished by the next run", async () => {
    const out = newFolder();
    const first = await createNetwork({ out });
    interrupted("SIGKILL", "renameSync", 5, ["--out", out, "--validators", "5"]);
    const { network, written, findings } = await createNetwork({ out });
    expect([written, findings]).to.deep.equal([[], []]);
    expect(network.nodes).to.deep.include.members(first.network.nodes);
    expect(addressOfKey(path.join(out, "nodes/validator5/data/key"))).to.equal(network.nodes[4].address);
    expect(readdirSync(out).filter((name) => name.startsWith(".quorate"))).to.deep.equal([]);
  });
});
