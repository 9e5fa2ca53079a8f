/** Keeps a node's chain in a folder. docs/node-state.md describes it. */
import { mkdir } from "node:fs/promises";

import type { OnProgress } from "../../base/progress";
import type { SimulatorNode } from "../../simulator/node";
import type { Logger } from "../logging/logging";
import { NOTHING_YET, readAcknowledgement, replaceAcknowledgement } from "./acknowledgement";
import { cannotOpen, damaged } from "./faults";
import { finishUpgrade, holdsFormat1, upgradeFormat1 } from "./format-1/upgrade";
import { lockFolder } from "./lock";
import { assertSameChain, type ChainIdentity, FORMAT, readManifest, writeManifest } from "./manifest";
import { RecordLog } from "./record-log";
import { Saver } from "./saver";
import { listSegments, stampOf } from "./segments";
import { setAside } from "./set-aside";
import { surveyFolder } from "./survey";

export interface Store {
  /** Resolves once everything up to the head is on disk. The chain must not change meanwhile. */
  save(): Promise<void>;
  close(): Promise<void>;
}

export interface StoreOptions {
  /** Go on from what is whole, instead of refusing a damaged folder. */
  readonly salvage?: boolean | undefined;
  readonly log?: Logger;
  readonly onProgress?: OnProgress | undefined;
}

/** Puts a node that is still at block 0 at the head of the chain that `folder` holds. */
export async function openStore(
  folder: string,
  node: SimulatorNode,
  options: StoreOptions = {},
): Promise<Store> {
  const { chain } = node;
  const own = { genesisHash: chain.headers.hash(chain.genesis), chainId: chain.config.chainId.toString() };
  const formatOfFolder = async (): Promise<number | undefined> => {
    const manifest = await readManifest(folder);
    if (manifest) assertSameChain(folder, manifest, own);
    return manifest?.version;
  };
  const closers: (() => unknown)[] = [];
  const close = async (): Promise<void> => {
    const closer = closers.pop();
    try {
      await closer?.();
    } finally {
      if (closer) await close();
    }
  };
  const start = async (): Promise<Saver> => {
    const saver = await resume(folder, node, own, options, closers);
    await saver.save();
    return saver;
  };

  try {
    // Before the lock too, so that nothing is written to a folder that is not ours to use.
    await formatOfFolder();
    await mkdir(folder, { recursive: true });
    closers.push(await lockFolder(folder));
    const format = await formatOfFolder();
    const hasLog = listSegments(folder).length > 0;
    const isOld = format !== FORMAT && (holdsFormat1(folder) || (format === 1 && !hasLog));
    const isNew = format === undefined && !isOld && !hasLog;
    if (isNew && readAcknowledgement(folder) === "missing") await replaceAcknowledgement(folder, NOTHING_YET);

    const saver = isOld ? await upgradeFormat1(folder, node, start, options) : await start();
    if (format !== FORMAT) await writeManifest(folder, { version: FORMAT, ...own });
    await finishUpgrade(folder, own, options.log);
    return { save: () => saver.save(), close };
  } catch (error) {
    await close().catch(() => undefined);
    throw cannotOpen(folder, error);
  }
}

/** @param closers Gets what must be done when the folder is closed, or if opening it fails. */
async function resume(
  folder: string,
  node: SimulatorNode,
  own: ChainIdentity,
  { salvage = false, log, onProgress }: StoreOptions,
  closers: (() => unknown)[],
): Promise<Saver> {
  const survey = await surveyFolder(folder, salvage, onProgress);
  const { end, damage, lastBlock } = survey;
  if (end > 0) assertSameChain(folder, identityIn(folder), own);
  let { stamp } = survey;
  if (damage !== undefined) {
    if (!salvage) throw damaged(folder, damage);
    const aside = await setAside(folder, end);
    await replaceAcknowledgement(folder, { ...NOTHING_YET, end });
    stamp = stampOf(folder, listSegments(folder).slice(0, -1));
    log?.warn(
      `${folder} is damaged: ${damage}. The node goes on from block ${lastBlock}. The files that it has cut short or left out are in ${aside}, as they were.`,
    );
  }

  const records = new RecordLog(folder, listSegments(folder));
  closers.push(() => records.close());
  records.startWriting(end, stamp);
  // The log names its chain too, in its first record. So position 0 can stand for "none" in all the others.
  if (end === 0) records.append(JSON.stringify(own));
  const saver = new Saver(folder, records, node, survey);
  closers.push(() => saver.close());
  return saver;
}

function identityIn(folder: string): ChainIdentity {
  const records = new RecordLog(folder, [0]);
  try {
    return JSON.parse(records.readText(0)) as ChainIdentity;
  } finally {
    records.close();
  }
}
