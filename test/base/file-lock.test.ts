import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";

import { expect } from "chai";

import { lockFile, withFileLock } from "../../base/file-lock";
import { ROOT, scratchFolder } from "../support/cli";
import { rejectionOf } from "../support/simulator";

describe("withFileLock", () => {
  it("loses none of many changes at once, and leaves nothing behind, also after one that fails", async () => {
    const file = path.join(scratchFolder(), "count");
    writeFileSync(file, "0");
    const increment = async () => writeFile(file, String(Number(await readFile(file, "utf8")) + 1));
    await Promise.all([
      rejectionOf(withFileLock(file, () => Promise.reject(new Error("It failed.")))),
      ...Array.from({ length: 10 }, () => withFileLock(file, increment)),
    ]);
    expect([await readFile(file, "utf8"), readdirSync(path.dirname(file))]).to.deep.equal(["10", ["count"]]);
  });

  it("waits for a claim, and clears it once its process must be dead", async () => {
    const folder = scratchFolder();
    writeFileSync(path.join(folder, ".record.lock-dead"), "");
    const start = performance.now();
    const waited = await withFileLock(
      path.join(folder, "record"),
      async () => performance.now() - start,
      100,
    );
    expect(waited).to.be.above(100);
    expect(readdirSync(folder)).to.deep.equal([]);
  });

  it("is taken at once from a killed process, and never from one that is at work", async () => {
    const folder = scratchFolder();
    const file = path.join(folder, "record");
    const holder = `require(process.argv[1]).lockFile(process.argv[2], { abandonedAfterMilliseconds: 100 }).then(() => {
      console.log("held");
      process.stdin.resume();
    })`;
    const child = spawn(process.execPath, [
      "-e",
      holder,
      path.join(ROOT, "dist", "base", "file-lock.js"),
      file,
    ]);
    await once(child.stdout, "data");
    const refusal = await rejectionOf(
      lockFile(file, { waitSeconds: 1.2, abandonedAfterMilliseconds: 1000 }),
    ).finally(() => child.kill("SIGKILL"));
    expect(refusal.code).to.equal("STATE_IN_USE");
    await once(child, "exit");
    await (await lockFile(file, { waitSeconds: 0 })).release();
    expect(readdirSync(folder)).to.deep.equal([]);
  });

  it("tells a holder that stood still that its lock is gone, also through a link to the file", async () => {
    const file = path.join(scratchFolder(), "record");
    const link = path.join(scratchFolder(), "link");
    writeFileSync(file, "");
    symlinkSync(file, link);
    const slow = await lockFile(file, { abandonedAfterMilliseconds: 600_000 });
    slow.assertHeld();
    await withFileLock(link, async () => expect(() => slow.assertHeld()).to.throw("took"), 20);
    await slow.release();
  });
});
