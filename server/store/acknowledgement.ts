/** How far clients have been told of the chain. It is kept apart from the log, so that a shorter log is noticed. */
import { closeSync, fsyncSync, openSync, readFileSync, writeSync } from "node:fs";
import path from "node:path";
import { crc32 } from "node:zlib";

import { fileErrorCode } from "../../base/file-error";
import type { Hex } from "../../base/hex";
import { writeFileSafely } from "../../base/write-file";

export const ACKNOWLEDGEMENT_FILE = "acknowledged.json";

export interface Acknowledgement {
  readonly block: number;
  readonly hash: Hex;
  /** Positions in the log: of that block's record, of the newest checkpoint, and of the end. 0 for none. */
  readonly blockAt: number;
  readonly checkpointAt: number;
  readonly end: number;
  /** The files before this position were whole when they had this stamp. */
  readonly stampedUpTo: number;
  readonly stamp: number;
}

export const NOTHING_YET: Acknowledgement = {
  block: 0,
  hash: "0x",
  blockAt: 0,
  checkpointAt: 0,
  end: 0,
  stampedUpTo: 0,
  stamp: 0,
};

/** Within one sector, which a disk writes whole or not at all. Writing over it takes no more room. */
const FILE_BYTES = 320;

function textOf(acknowledgement: Acknowledgement): string {
  const checksum = crc32(JSON.stringify(acknowledgement));
  return `${JSON.stringify({ ...acknowledgement, checksum }).padEnd(FILE_BYTES - 1)}\n`;
}

export function readAcknowledgement(folder: string): Acknowledgement | "missing" | "damaged" {
  try {
    const text = readFileSync(path.join(folder, ACKNOWLEDGEMENT_FILE), "utf8");
    const { checksum, ...fields } = JSON.parse(text.trim()) as Acknowledgement & { checksum: unknown };
    return checksum === crc32(JSON.stringify(fields)) ? fields : "damaged";
  } catch (error) {
    if (fileErrorCode(error) === undefined) return "damaged";
    if (fileErrorCode(error) === "ENOENT") return "missing";
    throw error;
  }
}

export async function replaceAcknowledgement(
  folder: string,
  acknowledgement: Acknowledgement,
): Promise<void> {
  await writeFileSafely(path.join(folder, ACKNOWLEDGEMENT_FILE), textOf(acknowledgement), {
    overwrite: true,
  });
}

/**
 * Writes over the file, after each sync of the log. It is not synced itself: it outlasts a kill all the same, and
 * after a power cut it can only be behind the log, whose blocks are then all taken.
 */
export class AcknowledgementWriter {
  private readonly file: number;

  constructor(folder: string) {
    this.file = openSync(path.join(folder, ACKNOWLEDGEMENT_FILE), "r+");
  }

  write(acknowledgement: Acknowledgement): void {
    writeSync(this.file, textOf(acknowledgement), 0);
  }

  close(): void {
    try {
      fsyncSync(this.file);
    } finally {
      closeSync(this.file);
    }
  }
}
