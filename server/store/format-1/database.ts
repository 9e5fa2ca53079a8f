/** The LevelDB database of a folder of format 1. Opening one drops what it cannot read, so only a copy is opened. */
import { existsSync, readdirSync } from "node:fs";
import { copyFile, link, mkdir, readFile } from "node:fs/promises";
import path from "node:path";

import { ClassicLevel } from "classic-level";

import { messageOf } from "../../../base/errors";
import { inUse, isDiskFull, rootCause } from "../faults";
import { isLocked, LOCK_FILE } from "../lock";
import { BLOCKS_FOLDER } from "../segments";

const OWN_FILE = /^(?:CURRENT|LOCK|LOG|LOG\.old|MANIFEST-\d+|\d+\.(?:log|ldb|sst|dbtmp))$/;

export function databaseFiles(folder: string): string[] {
  const place = path.join(folder, BLOCKS_FOLDER);
  return existsSync(place) ? readdirSync(place).filter((name) => OWN_FILE.test(name)) : [];
}

/** Opens a copy in `place`, with as much as can be had. `problem` says why that may not be all. */
export async function openCopy(
  folder: string,
  place: string,
): Promise<{ database: ClassicLevel; problem: string | undefined }> {
  const names = databaseFiles(folder).filter((name) => !name.startsWith("LOG"));
  await mkdir(place, { recursive: true });
  for (const name of names) {
    const [from, to] = [path.join(folder, BLOCKS_FOLDER, name), path.join(place, name)];
    // Tables never change, so a link will do. Through the linked lock, a running node of format 1 is noticed.
    if (name === LOCK_FILE || name.endsWith(".ldb")) await link(from, to).catch(() => copyFile(from, to));
    else await copyFile(from, to);
  }

  // A database always has a log. It holds the newest writes.
  let problem = names.some((name) => name.endsWith(".log"))
    ? undefined
    : `the *.log file in ${BLOCKS_FOLDER}/ is missing, which held the newest blocks`;
  let database = new ClassicLevel(place, { createIfMissing: false });
  try {
    await database.open();
  } catch (error) {
    if (isLocked(error)) throw inUse(folder, error);
    if (isDiskFull(error)) throw error;
    problem ??= `its database does not open (${messageOf(rootCause(error))})`;
    await ClassicLevel.repair(place).catch(() => undefined);
    database = new ClassicLevel(place);
    await database.open();
  }
  // LevelDB tells nobody else of the writes that it has skipped.
  const dropped = /(\d+\.log): dropping \d+ bytes/.exec(await readFile(path.join(place, "LOG"), "utf8"))?.[1];
  if (dropped !== undefined) problem ??= `${BLOCKS_FOLDER}/${dropped} is not as it was written`;
  return { database, problem };
}
