import { readdirSync, writeFileSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";

import { expect } from "chai";

import { withFileLock } from "../../base/file-lock";
import { scratchFolder } from "../support/cli";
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
});
