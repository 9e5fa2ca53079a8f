import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";

export const ROOT = path.join(__dirname, "..", "..");

/** Whether a progress bar shows depends on how busy the machine is. */
export function withoutProgress(printed: string): string {
  return printed.replace(/^.*: \d+% done\n/gm, "");
}

/** Runs the built command, as a user does. */
export function quorate(words: string[], options: { cwd?: string; input?: string } = {}) {
  const main = path.join(ROOT, "dist", "cli", "main.js");
  const { status, stdout, stderr } = spawnSync(process.execPath, [main, ...words], {
    ...options,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  return { status, stdout, stderr: withoutProgress(stderr) };
}

const folders: string[] = [];
process.once("exit", () => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new empty folder, removed when the tests end. */
export function scratchFolder(): string {
  const folder = mkdtempSync(path.join(tmpdir(), "quorate-"));
  folders.push(folder);
  return folder;
}
