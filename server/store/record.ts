/** One record of the log: a checksum, the length of the payload, its kind, and the payload. */
import { crc32 } from "node:zlib";

/** Opening looks for blocks and checkpoints. A value is only ever reached from one of those. */
export const KINDS = { value: 1, block: 2, checkpoint: 3 } as const;

export type RecordKind = keyof typeof KINDS;

export const HEADER_BYTES = 9;
const LENGTH_AT = 4;
const KIND_AT = 8;

/** It covers the position too, so that a whole record in the wrong place does not pass. */
function checksumOf(record: Buffer, position: number): number {
  return crc32(record.subarray(LENGTH_AT), position % 2 ** 32);
}

/** Fills in the header of `record`, whose payload is in place. */
export function sealRecord(record: Buffer, kind: RecordKind, position: number): void {
  record.writeUInt32BE(record.length - HEADER_BYTES, LENGTH_AT);
  record[KIND_AT] = KINDS[kind];
  record.writeUInt32BE(checksumOf(record, position));
}

/** The size that the record at `offset` claims, with its header. `Infinity` if not even the header is there. */
export function claimedSize(bytes: Buffer, offset: number): number {
  return offset + HEADER_BYTES > bytes.length
    ? Infinity
    : HEADER_BYTES + bytes.readUInt32BE(offset + LENGTH_AT);
}

/** The record at `offset`, if all of it is there and is as it was written. */
export function wholeRecord(bytes: Buffer, offset: number, position: number): Buffer | undefined {
  const end = offset + claimedSize(bytes, offset);
  if (end > bytes.length) return undefined;
  const record = bytes.subarray(offset, end);
  return record[KIND_AT] !== 0 && record.readUInt32BE() === checksumOf(record, position) ? record : undefined;
}

export function isOfKind(record: Buffer, kind: RecordKind): boolean {
  return record[KIND_AT] === KINDS[kind];
}
