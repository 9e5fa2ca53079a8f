/** Real disks, rights and signals, so each write runs in a process of its own. */
import { spawnSync } from "node:child_process";
import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { writeFileSafely, writeSecretFile } from "../../base/write-file";
import { ROOT, scratchFolder } from "../support/cli";

const NOBODY = 65_534;

function folderWithOldFile(): string {
  const folder = scratchFolder();
  writeFileSync(path.join(folder, "genesis.json"), "old");
  return folder;
}

/** Writes 8 MiB to `file`, after `prelude`, and prints why it could not. */
function writer(file: string, prelude = ""): string[] {
  const script = `const { writeFileSafely } = require(${JSON.stringify(path.join(ROOT, "dist/base/write-file"))});
    ${prelude}
    writeFileSafely("${file}", Buffer.alloc(2 ** 23), { overwrite: true })
      .catch((error) => console.log(error.code, error.message));`;
  return [process.execPath, "-e", script];
}

function run(cwd: string, [program, ...words]: string[]) {
  return spawnSync(program, words, { cwd, encoding: "utf8" });
}

function expectUntouched(folder: string): void {
  expect(readdirSync(folder)).to.deep.equal(["genesis.json"]);
  expect(readFileSync(path.join(folder, "genesis.json"), "utf8")).to.equal("old");
}

describe("writing a file", () => {
  before(function () {
    if (process.platform === "win32") this.skip();
  });

  for (const [disk, spoil, cause] of [
    ["a full disk", "true", "the disk is full. Free some space."],
    ["a read-only disk", "mount -o remount,bind,ro disk", "the disk is read-only. Choose another place."],
  ]) {
    it(`leaves the old one whole on ${disk}`, function () {
      // A disk of 64 KiB that only this process sees. Linux lets any user make one, unless that is switched off.
      const onSmallDisk = (script: string, words: string[] = []) => {
        const mounted = `mkdir disk && mount -t tmpfs -o size=64k none disk && ${script}`;
        return run(scratchFolder(), ["unshare", "-rm", "sh", "-c", mounted, "sh", ...words]);
      };
      if (onSmallDisk(spoil).status !== 0) this.skip();
      const script = `echo old > disk/genesis.json && ${spoil} && "$@"; ls -A disk; cat disk/genesis.json`;
      expect(onSmallDisk(script, writer("disk/genesis.json")).stdout).to.equal(
        `FILE_UNWRITABLE Cannot write disk/genesis.json: ${cause}\ngenesis.json\nold\n`,
      );
    });
  }

  for (const file of ["genesis.json", "new/folder/genesis.json"]) {
    it(`leaves no part of ${file} when the account's limit cuts it short`, () => {
      const folder = folderWithOldFile();
      const { stdout } = run(folder, ["sh", "-c", 'ulimit -f 64; exec "$@"', "sh", ...writer(file)]);
      expect(stdout).to.match(/^FILE_UNWRITABLE .* larger than this disk or account allows/);
      expectUntouched(folder);
    });
  }

  it("leaves the old one whole in a read-only folder", () => {
    const folder = folderWithOldFile();
    chmodSync(folder, 0o555);
    // Root may write anywhere.
    const { stdout } = run(
      folder,
      writer("genesis.json", `if (process.getuid() === 0) process.setuid(${NOBODY});`),
    );
    chmodSync(folder, 0o700);
    expect(stdout).to.match(/^FILE_UNWRITABLE .* permission was denied/);
    expectUntouched(folder);
  });

  const signalOnceBegun = (signal: string): string =>
    `const watcher = fs.watch(".", () => { watcher.close(); process.kill(process.pid, "${signal}"); });`;

  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    it(`leaves the old one whole, and no draft, when ${signal} comes half-way`, () => {
      const folder = folderWithOldFile();
      expect(run(folder, writer("genesis.json", signalOnceBegun(signal))).signal).to.equal(signal);
      expectUntouched(folder);
    });
  }

  it("leaves the old one whole when the process is killed half-way", () => {
    const folder = folderWithOldFile();
    expect(run(folder, writer("genesis.json", signalOnceBegun("SIGKILL"))).signal).to.equal("SIGKILL");
    expect(readFileSync(path.join(folder, "genesis.json"), "utf8")).to.equal("old");
  });

  it("keeps a link a link, and the file's permissions", async () => {
    const folder = folderWithOldFile();
    const [file, link] = [path.join(folder, "genesis.json"), path.join(folder, "link.json")];
    chmodSync(file, 0o640);
    symlinkSync(file, link);
    expect(await writeFileSafely(link, "new", { overwrite: true })).to.equal("replaced");
    expect(lstatSync(link).isSymbolicLink()).to.equal(true);
    expect([readFileSync(file, "utf8"), statSync(file).mode & 0o777]).to.deep.equal(["new", 0o640]);
  });

  it("replaces other content only when told to, and a key never", async () => {
    const folder = folderWithOldFile();
    const file = path.join(folder, "genesis.json");
    expect(await writeFileSafely(file, "old")).to.equal("unchanged");
    for (const write of [writeFileSafely, writeSecretFile])
      expect(await write(file, "new").catch((error) => error.code)).to.equal("FILE_EXISTS");
    expectUntouched(folder);
  });
});
