import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import path from "node:path";

import { statOf } from "../../network/read/disk";

/**
 * Besu makes its metadata files as it first starts, and fills them a moment later. Stopped in between, it finds them
 * empty at every later start, and refuses to go on. Without them it makes them again.
 */
export async function removeEmptyMetadata(dataFolder: string): Promise<void> {
  const names = ["VERSION_METADATA.json", "caches/CACHE_METADATA.json"];
  // This one is written before the database. Beside a database, only its owner can say what it should hold.
  if (!existsSync(path.join(dataFolder, "database"))) names.push("DATABASE_METADATA.json");
  for (const file of names.map((name) => path.join(dataFolder, name))) {
    // If it cannot be removed, Besu says what is wrong with it.
    if (statOf(file)?.size === 0) await rm(file).catch(() => undefined);
  }
}
