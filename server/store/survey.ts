/** Finds out, without changing anything, how much of a state folder is whole and whether that is all of it. */
import { open } from "node:fs/promises";
import path from "node:path";

import type { OnProgress } from "../../base/progress";
import { type Acknowledgement, ACKNOWLEDGEMENT_FILE, readAcknowledgement } from "./acknowledgement";
import { type BlockName, blockNameIn } from "./block-records";
import { claimedSize, HEADER_BYTES, isOfKind, wholeRecord } from "./record";
import { SEGMENT_BYTES } from "./record-log";
import { listSegments, segmentName, stampOf } from "./segments";

export interface Survey {
  /** Where the last whole record ends. */
  readonly end: number;
  /** The position of the newest checkpoint before that, or 0, and those of the blocks since. */
  readonly checkpointAt: number;
  readonly blocksSince: readonly number[];
  /** The head of the chain that is whole. */
  readonly lastBlock: number;
  /** Of all files but the newest, taken before they were read. */
  readonly stamp: number;
  /** What is wrong and what is missing for it, unless all that was acknowledged is there. */
  readonly damage: string | undefined;
}

interface Scan extends Omit<Survey, "stamp" | "damage"> {
  /** The block at the position that the acknowledgement gives. */
  readonly acknowledged: BlockName | undefined;
  /** Why it ended before the last file did. A broken-off write can explain only what is `isInNewest`. */
  readonly stop: { readonly problem: string; readonly isInNewest: boolean } | undefined;
}

/**
 * The newest records are always read. Older files are read only if something has touched them since they were last
 * found whole, or if `readsAll`: reading them at every start would take longer as the chain grows.
 */
export async function surveyFolder(
  folder: string,
  readsAll: boolean,
  onProgress?: OnProgress,
): Promise<Survey> {
  const starts = listSegments(folder);
  const stamp = stampOf(folder, starts.slice(0, -1));
  const noted = readAcknowledgement(folder);
  const known = typeof noted === "string" ? undefined : noted;
  const surveyFrom = async (first: number): Promise<Survey> => {
    const scan = await scanFiles(
      folder,
      starts.filter((start) => start >= first),
      first,
      known,
      onProgress,
    );
    return { ...scan, stamp, damage: describeDamage(scan, noted) };
  };

  if (known && !readsAll) {
    const stamped = starts.filter((start) => start < known.stampedUpTo);
    const from = Math.min(known.stampedUpTo, known.checkpointAt, known.blockAt);
    const first = starts.findLast((start) => start <= from) ?? 0;
    if (first > 0 && stampOf(folder, stamped) === known.stamp) {
      const quick = await surveyFrom(first);
      if (quick.damage === undefined) return quick;
    }
  }
  return surveyFrom(0);
}

function describeDamage(scan: Scan, noted: ReturnType<typeof readAcknowledgement>): string | undefined {
  const { end, stop, lastBlock, acknowledged } = scan;
  const whole = `The chain is whole up to block ${lastBlock}`;
  if (typeof noted === "string") {
    const state = noted === "missing" ? "missing" : "not as it was written";
    return `${ACKNOWLEDGEMENT_FILE} is ${state}, so nothing shows whether blocks are lost. ${whole}`;
  }
  const isShort = end < noted.end;
  if (isShort || (stop && !stop.isInNewest)) {
    const problem = stop?.problem ?? `${noted.end - end} bytes are missing, from ${placeOfEnd(end, noted)}`;
    const lost =
      lastBlock === noted.block ? "later changes to that block" : `a chain that ends at block ${noted.block}`;
    return `${problem}. ${whole}, and clients were told of ${lost}`;
  }
  if (noted.blockAt === 0 || acknowledged?.hash === noted.hash) return undefined;
  return `its files are from different copies, and lack the block ${noted.block} that clients were told of. ${whole}`;
}

function placeOfEnd(end: number, { stampedUpTo }: Acknowledgement): string {
  if (end === 0 || end === stampedUpTo) return `${segmentName(end)} on`;
  return end > stampedUpTo
    ? `the end of ${segmentName(stampedUpTo)}`
    : `position ${end} to the end of ${segmentName(stampedUpTo)}`;
}

async function scanFiles(
  folder: string,
  starts: readonly number[],
  from: number,
  known: Acknowledgement | undefined,
  onProgress: OnProgress | undefined,
): Promise<Scan> {
  let [end, checkpointAt, blocksSince] = [from, 0, [] as number[]];
  let acknowledged: BlockName | undefined;
  let lastBlock = 0;
  let stop: Scan["stop"];
  const read = fileReader();

  for (const [index, start] of starts.entries()) {
    if (start !== end) {
      const problem = `the ${Math.abs(start - end)} bytes before ${segmentName(start)} are ${start > end ? "missing" : "there twice"}`;
      stop = { problem, isInNewest: false };
      break;
    }
    const bytes = await read(path.join(folder, segmentName(start)));
    let newestBlock: Buffer | undefined;
    for (let record; (record = wholeRecord(bytes, end - start, end)); end += record.length) {
      if (isOfKind(record, "checkpoint")) [checkpointAt, blocksSince] = [end, []];
      if (!isOfKind(record, "block")) continue;
      blocksSince.push(end);
      newestBlock = record;
      if (end === known?.blockAt) acknowledged = nameOf(record);
    }
    if (newestBlock) lastBlock = nameOf(newestBlock).number;
    if (starts.length > 2) onProgress?.(index + 1, starts.length);

    const offset = end - start;
    if (offset === bytes.length) continue;
    const fault =
      offset + claimedSize(bytes, offset) > bytes.length ? "breaks off" : "is not as it was written";
    stop = {
      problem: `${segmentName(start)} ${fault} at byte ${offset}`,
      isInNewest: index === starts.length - 1,
    };
    break;
  }
  return { end, checkpointAt, blocksSince, lastBlock, acknowledged, stop };
}

function nameOf(record: Buffer): BlockName {
  return blockNameIn(record.toString("utf8", HEADER_BYTES));
}

/** Reads whole files into one buffer, so that a long chain needs no more memory than a short one. */
function fileReader(): (file: string) => Promise<Buffer> {
  let buffer = Buffer.alloc(0);
  return async (file) => {
    const handle = await open(file);
    try {
      const { size } = await handle.stat();
      if (size > buffer.length) buffer = Buffer.allocUnsafe(size + SEGMENT_BYTES / 8);
      const { bytesRead } = await handle.read(buffer, 0, size, 0);
      return buffer.subarray(0, bytesRead);
    } finally {
      await handle.close();
    }
  };
}
