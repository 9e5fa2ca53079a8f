import { existsSync } from "node:fs";
import { mkdir, readFile, rename, truncate } from "node:fs/promises";
import path from "node:path";

import { syncFolder, writeFileSafely } from "../../base/write-file";
import { ACKNOWLEDGEMENT_FILE } from "./acknowledgement";
import { BLOCKS_FOLDER, listSegments, segmentName } from "./segments";

/**
 * Ends the log at `end`. Every file that this touches is first kept as it is, in a new folder whose path is the answer.
 * The acknowledgement stays, so after a kill half way the folder is still refused.
 */
export async function setAside(folder: string, end: number): Promise<string> {
  let count = 1;
  while (existsSync(path.join(folder, `set-aside-${count}`))) count++;
  const aside = path.join(folder, `set-aside-${count}`);
  await mkdir(path.join(aside, BLOCKS_FOLDER), { recursive: true });
  const keepCopy = async (name: string): Promise<unknown> =>
    writeFileSafely(path.join(aside, name), await readFile(path.join(folder, name)));

  if (existsSync(path.join(folder, ACKNOWLEDGEMENT_FILE))) await keepCopy(ACKNOWLEDGEMENT_FILE);
  const starts = listSegments(folder);
  const last = starts.findLast((start) => start < end);
  if (last !== undefined) await keepCopy(segmentName(last));
  for (const name of starts.filter((start) => start >= end).map(segmentName))
    await rename(path.join(folder, name), path.join(aside, name));
  for (const changed of [path.join(aside, BLOCKS_FOLDER), aside, folder]) await syncFolder(changed);
  if (last !== undefined) await truncate(path.join(folder, segmentName(last)), end - last);
  return aside;
}
