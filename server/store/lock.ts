import { readdir, rm } from "node:fs/promises";
import path from "node:path";

import { ClassicLevel } from "classic-level";

import { fileErrorCode } from "../../base/file-error";
import { inUse, isDiskFull, rootCause } from "./faults";

export const LOCK_FILE = "LOCK";

export function isLocked(error: unknown): boolean {
  return fileErrorCode(rootCause(error)) === "LEVEL_LOCKED";
}

/**
 * Keeps other nodes out of `folder` until the answer is called, or the process ends in any way. Node cannot ask the
 * system for such a lock and LevelDB can, so the lock is an empty database.
 */
export async function lockFolder(folder: string): Promise<() => Promise<void>> {
  const place = path.join(folder, "lock");
  const take = async (): Promise<() => Promise<void>> => {
    const database = new ClassicLevel(place);
    await database.open();
    return () => database.close();
  };
  try {
    return await take().catch(async (error: unknown) => {
      if (isLocked(error) || isDiskFull(error)) throw error;
      // It holds nothing, so whatever has befallen its files, it can start afresh.
      for (const name of await readdir(place)) if (name !== LOCK_FILE) await rm(path.join(place, name));
      return take();
    });
  } catch (error) {
    throw isLocked(error) ? inUse(folder, error) : error;
  }
}
