import { spawn } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";

/** Waits for its pipe to close, as the nodes' watchers do, and gives those a moment to end the nodes. */
const CLEANUP_SCRIPT = `read -r _ || { sleep 1; rm -rf -- "$1"; }`;

/**
 * Runs `work` with a private folder, which is removed afterwards, even if quorate is killed.
 * @param onKeep Leaves the folder in place, and is told where it is.
 */
export async function withScratchFolder<Result>(
  work: (folder: string) => Promise<Result>,
  onKeep?: (folder: string) => void,
  parent = tmpdir(),
): Promise<Result> {
  const folder = await mkdtemp(path.join(parent, "quorate-besu-"));
  if (onKeep) {
    onKeep(folder);
    return work(folder);
  }
  const sweeper = spawn("/bin/sh", ["-c", CLEANUP_SCRIPT, "sweeper", folder], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  const swept = new Promise((resolve) => sweeper.once("close", resolve).once("error", resolve));
  sweeper.stdin.on("error", () => undefined);
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
    sweeper.stdin.end("\n");
    await swept;
  }
}
