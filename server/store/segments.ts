/** The files that hold the log. Each is named for the position of its first byte, so that a gap shows in the names. */
import { existsSync, readdirSync, statSync } from "node:fs";
import path from "node:path";
import { crc32 } from "node:zlib";

export const BLOCKS_FOLDER = "blocks";

const NAME = /^(\d{16})\.chain$/;

export function isSegment(name: string): boolean {
  return NAME.test(name);
}

/** Its path within the state folder. */
export function segmentName(start: number): string {
  return `${BLOCKS_FOLDER}/${String(start).padStart(16, "0")}.chain`;
}

/** The position at which each begins, ascending. */
export function listSegments(folder: string): number[] {
  const place = path.join(folder, BLOCKS_FOLDER);
  const names = existsSync(place) ? readdirSync(place) : [];
  return names
    .filter(isSegment)
    .map((name) => Number.parseInt(name, 10))
    .sort((a, b) => a - b);
}

/** A number that changes if any of the files is written to, replaced or copied. It can be extended file by file. */
export function stampOf(folder: string, starts: readonly number[], earlier = 0): number {
  return starts.reduce((stamp, start) => {
    const { size, ino, mtimeNs, ctimeNs } = statSync(path.join(folder, segmentName(start)), { bigint: true });
    return crc32([start, size, ino, mtimeNs, ctimeNs].join(), stamp);
  }, earlier);
}
