/**
 * Brings a folder of format 1 up to date. The new files are written beside the old ones, which nothing changes. The
 * folder is of format 1 until the manifest is replaced, so after a kill before that the upgrade starts again.
 */
import { existsSync } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import path from "node:path";

import type { ClassicLevel } from "classic-level";

import { messageOf } from "../../../base/errors";
import { fileErrorCode } from "../../../base/file-error";
import type { OnProgress } from "../../../base/progress";
import type { SimulatorNode } from "../../../simulator/node";
import type { Logger } from "../../logging/logging";
import { ACKNOWLEDGEMENT_FILE, NOTHING_YET, replaceAcknowledgement } from "../acknowledgement";
import { damaged } from "../faults";
import { type ChainIdentity, writeManifest } from "../manifest";
import type { Saver } from "../saver";
import { BLOCKS_FOLDER, listSegments, segmentName } from "../segments";
import { setAside } from "../set-aside";
import { databaseFiles, openCopy } from "./database";
import { applyEntry } from "./entries";

/** It is there for as long as the new files are unfinished. */
const WORK_FOLDER = "upgrading";
const KEPT_FOLDER = "format-1";
const BYTES_PER_SAVE = 2 ** 20;

interface UpgradeOptions {
  readonly salvage?: boolean | undefined;
  readonly log?: Logger;
  readonly onProgress?: OnProgress | undefined;
}

export function holdsFormat1(folder: string): boolean {
  return databaseFiles(folder).length > 0;
}

/** @param start Opens the new files, which are empty, for `node`. */
export async function upgradeFormat1(
  folder: string,
  node: SimulatorNode,
  start: () => Promise<Saver>,
  { salvage = false, log, onProgress }: UpgradeOptions,
): Promise<Saver> {
  const work = path.join(folder, WORK_FOLDER);
  if (existsSync(work)) await discardUnfinished(folder);
  // These are no leftovers: the old manifest was put back, as by a checkout, over a chain that has gone on since.
  else if (listSegments(folder).length > 0)
    log?.warn(`Newer files of ${folder} are now in ${await setAside(folder, 0)}.`);

  try {
    const { database, problem: aboutFiles } = await openCopy(folder, work);
    try {
      await replaceAcknowledgement(folder, NOTHING_YET);
      const saver = await start();
      const aboutEntries = await copyEntries(database, node, saver, onProgress);
      const problem = aboutFiles ?? aboutEntries;
      const { head } = node.chain;
      if (problem !== undefined) {
        if (!salvage) throw damaged(folder, `${problem}. The chain is whole up to block ${head.number}`);
        log?.warn(`${folder} is damaged: ${problem}. The node goes on from block ${head.number}.`);
      }
      await saver.save();
      node.catchUpWithHead();
      return saver;
    } finally {
      await database.close();
    }
  } catch (error) {
    // What this cannot remove, the next start does.
    await discardUnfinished(folder).catch(() => undefined);
    throw error;
  }
}

/** Once the manifest names the new format: moves the old files to a state folder of their own. */
export async function finishUpgrade(
  folder: string,
  own: ChainIdentity,
  log: Logger | undefined,
): Promise<void> {
  await rm(path.join(folder, WORK_FOLDER), { recursive: true, force: true });
  const names = databaseFiles(folder);
  if (names.length === 0) return;
  const kept = path.join(folder, KEPT_FOLDER);
  await mkdir(path.join(kept, BLOCKS_FOLDER), { recursive: true });
  await writeManifest(kept, { version: 1, ...own });
  for (const name of names)
    await rename(path.join(folder, BLOCKS_FOLDER, name), path.join(kept, BLOCKS_FOLDER, name));
  log?.info(`Upgraded ${folder}. Its old files are in ${kept}, which the node no longer needs.`);
}

async function discardUnfinished(folder: string): Promise<void> {
  for (const name of [...listSegments(folder).map(segmentName), ACKNOWLEDGEMENT_FILE, WORK_FOLDER])
    await rm(path.join(folder, name), { recursive: true, force: true });
}

/** Stops at the first entry that is not whole, and says what is wrong with it. */
async function copyEntries(
  database: ClassicLevel,
  node: SimulatorNode,
  saver: Saver,
  onProgress: OnProgress | undefined,
): Promise<string | undefined> {
  try {
    const [lastKey = "0"] = await database
      .keys({ reverse: true, limit: 1 })
      .all()
      .catch(() => []);
    let unsavedBytes = 0;
    for await (const [key, value] of database.iterator({ fillCache: false })) {
      const problem = applyEntry(node, key, value);
      if (problem !== undefined) return problem;
      unsavedBytes += value.length;
      if (unsavedBytes < BYTES_PER_SAVE) continue;
      unsavedBytes = 0;
      await saver.save();
      onProgress?.(node.chain.head.number, Number.parseInt(lastKey, 10));
    }
    return undefined;
  } catch (error) {
    if (fileErrorCode(error) !== "LEVEL_CORRUPTION") throw error;
    return `its database cannot be read to the end (${messageOf(error)})`;
  }
}
