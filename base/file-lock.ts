import { randomUUID } from "node:crypto";
import { mkdir, readdir, rm, writeFile } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { InputError } from "./errors";
import { describeFileError } from "./file-error";

/** A lock is held for one read and one write. A claim that stands this long was left by a process that died. */
const ABANDONED_AFTER_MILLISECONDS = 10_000;
const LONGEST_PAUSE_MILLISECONDS = 40;

/**
 * Runs a brief `change` of a file while no other process does so through this function. Each puts a claim beside the
 * file, and goes ahead only if it then sees no other. A claim's age is told by watching it, so that neither clocks nor
 * process ids need agree between the machines or containers that share the folder.
 */
export async function withFileLock<Result>(
  file: string,
  change: () => Promise<Result>,
  abandonedAfterMilliseconds = ABANDONED_AFTER_MILLISECONDS,
): Promise<Result> {
  const claim = await acquire(file, abandonedAfterMilliseconds).catch((cause: unknown) => {
    throw new InputError(
      "FILE_UNWRITABLE",
      { problem: `Cannot write ${file}: ${describeFileError(cause)}` },
      { cause },
    );
  });
  try {
    return await change();
  } finally {
    await rm(claim, { force: true });
  }
}

async function acquire(file: string, abandonedAfterMilliseconds: number): Promise<string> {
  const folder = path.dirname(file);
  const prefix = `.${path.basename(file)}.lock-`;
  const firstSeen = new Map<string, number>();
  await mkdir(folder, { recursive: true });
  while (true) {
    const own = `${prefix}${randomUUID()}`;
    await writeFile(path.join(folder, own), "", { flag: "wx" });
    const rivals = (await readdir(folder)).filter((name) => name.startsWith(prefix) && name !== own);
    if (rivals.length === 0) return path.join(folder, own);

    await rm(path.join(folder, own), { force: true });
    for (const rival of rivals) {
      const since = firstSeen.get(rival) ?? performance.now();
      firstSeen.set(rival, since);
      if (performance.now() - since > abandonedAfterMilliseconds)
        await rm(path.join(folder, rival), { force: true });
    }
    // At random, or two that withdrew together would meet again.
    await sleep(Math.random() * LONGEST_PAUSE_MILLISECONDS);
  }
}
