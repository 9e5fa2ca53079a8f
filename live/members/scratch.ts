import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";

import { writeFileSafely } from "../../base/write-file";

/** For what takes only a file: one that holds `content` for as long as `work` runs. */
export async function withScratchFile<Result>(
  name: string,
  content: string,
  work: (file: string) => Promise<Result>,
): Promise<Result> {
  const folder = await mkdtemp(path.join(tmpdir(), "quorate-"));
  try {
    await writeFileSafely(path.join(folder, name), content);
    return await work(path.join(folder, name));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
