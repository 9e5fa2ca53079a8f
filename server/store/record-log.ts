/**
 * Records that are only ever added, and are known by their positions. A record refers to earlier ones alone, so any
 * first part of the log is a whole chain. Reads are synchronous, as the EVM's reads of the state are.
 */
import {
  closeSync,
  constants,
  fdatasync,
  fdatasyncSync,
  fstatSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  readSync,
  writeSync,
} from "node:fs";
import path from "node:path";
import { promisify } from "node:util";

import { messageOf, type QuorateError } from "../../base/errors";
import { syncFolder } from "../../base/write-file";
import { damaged } from "./faults";
import { claimedSize, HEADER_BYTES, type RecordKind, sealRecord, wholeRecord } from "./record";
import { BLOCKS_FOLDER, segmentName, stampOf } from "./segments";

/** Small enough that checking the newest file at every start takes no time to speak of. */
export const SEGMENT_BYTES = 4 * 2 ** 20;
const WRITE_BUFFER_BYTES = 2 ** 18;
const READ_AHEAD_BYTES = 2 ** 13;
const PROBE_BYTES = 2 ** 14;
const MOST_OPEN_FILES = 32;

const syncData = promisify(fdatasync);

export class RecordLog {
  /** The first damage that a read has met. */
  damage: QuorateError | undefined;
  /** Where the next record goes. */
  end = 0;
  /** Of all files but the newest, as they were when they were last known to be whole. */
  stamp = 0;

  private newest: number | undefined;
  private isNewestNamed = true;
  private isClosed = false;
  private readonly unwritten = Buffer.allocUnsafe(WRITE_BUFFER_BYTES);
  private unwrittenBytes = 0;
  private readonly readers = new Map<number, number>();
  private readonly readBuffer = Buffer.allocUnsafe(READ_AHEAD_BYTES);
  private lastRead: { readonly position: number; readonly bytes: Buffer } = {
    position: 0,
    bytes: Buffer.alloc(0),
  };

  /** @param starts Of the files that are there. */
  constructor(
    private readonly folder: string,
    private readonly starts: number[],
  ) {}

  /** Where the newest file begins. */
  get newestStart(): number {
    return this.starts.at(-1) ?? 0;
  }

  /** Drops what a broken-off write left after `end`, and throws unless the disk has room to go on. */
  startWriting(end: number, stamp: number): void {
    mkdirSync(path.join(this.folder, BLOCKS_FOLDER), { recursive: true });
    this.end = end;
    this.stamp = stamp;
    this.lastRead = { position: 0, bytes: Buffer.alloc(0) };
    const file = this.openNewest(this.starts.pop() ?? 0);
    try {
      this.writeAt(end, Buffer.alloc(PROBE_BYTES));
    } finally {
      ftruncateSync(file, end - this.newestStart);
    }
  }

  /** Gives the record's position. It is on disk after {@link sync}. */
  append(payload: string | Buffer, kind: RecordKind = "value"): number {
    const position = this.end;
    if (position - this.newestStart >= SEGMENT_BYTES) this.startNextFile();
    const size = HEADER_BYTES + Buffer.byteLength(payload);
    if (this.unwrittenBytes + size > WRITE_BUFFER_BYTES) this.flush();
    const isLarge = size > WRITE_BUFFER_BYTES;
    const record = isLarge
      ? Buffer.allocUnsafe(size)
      : this.unwritten.subarray(this.unwrittenBytes, this.unwrittenBytes + size);
    if (typeof payload === "string") record.write(payload, HEADER_BYTES);
    else record.set(payload, HEADER_BYTES);
    sealRecord(record, kind, position);
    if (isLarge) this.writeAt(position, record);
    else this.unwrittenBytes += size;
    this.end += size;
    return position;
  }

  async sync(): Promise<void> {
    this.flush();
    await syncData(this.writer);
    if (fstatSync(this.writer).nlink === 0)
      throw this.found(`${segmentName(this.newestStart)} has been deleted`);
    if (!this.isNewestNamed) await syncFolder(path.join(this.folder, BLOCKS_FOLDER));
    this.isNewestNamed = true;
  }

  /** The payload of the record at `position`. It is overwritten by the next read. */
  read(position: number): Buffer {
    const offset = position - this.lastRead.position;
    const record =
      (offset >= 0 && wholeRecord(this.lastRead.bytes, offset, position)) || this.fetch(position);
    return record.subarray(HEADER_BYTES);
  }

  readText(position: number): string {
    return this.read(position).toString();
  }

  /** Reading goes on working, and leaves no file open. */
  close(): void {
    this.isClosed = true;
    if (this.newest !== undefined) closeSync(this.newest);
    this.newest = undefined;
    this.closeReaders();
  }

  private get writer(): number {
    if (this.newest === undefined) throw new Error("the folder is not open for writing");
    return this.newest;
  }

  private openNewest(start: number): number {
    const file = path.join(this.folder, segmentName(start));
    this.newest = openSync(file, constants.O_RDWR | constants.O_CREAT);
    this.starts.push(start);
    this.isNewestNamed = false;
    return this.newest;
  }

  /** The full file is synced first, so a fault in any file but the newest is never just a broken-off write. */
  private startNextFile(): void {
    const { writer, newestStart } = this;
    this.flush();
    fdatasyncSync(writer);
    this.openNewest(this.end);
    closeSync(writer);
    this.stamp = stampOf(this.folder, [newestStart], this.stamp);
  }

  private flush(): void {
    this.writeAt(this.end - this.unwrittenBytes, this.unwritten.subarray(0, this.unwrittenBytes));
    this.unwrittenBytes = 0;
  }

  private writeAt(position: number, bytes: Buffer): void {
    const offset = position - this.newestStart;
    for (let done = 0; done < bytes.length;)
      done += writeSync(this.writer, bytes, done, bytes.length - done, offset + done);
  }

  private fetch(position: number): Buffer {
    if (this.unwrittenBytes > 0 && position >= this.end - this.unwrittenBytes) this.flush();
    const start = this.starts.findLast((one) => one <= position) ?? 0;
    const offset = position - start;
    let record: Buffer | undefined;
    try {
      const file = this.readerOf(start);
      const fill = (buffer: Buffer): Buffer =>
        buffer.subarray(0, readSync(file, buffer, 0, buffer.length, offset));
      let bytes = fill(this.readBuffer);
      this.lastRead = { position, bytes };
      const size = claimedSize(bytes, 0);
      if (size > bytes.length && offset + size <= fstatSync(file).size)
        bytes = fill(Buffer.allocUnsafe(size));
      record = wholeRecord(bytes, 0, position);
    } catch (cause) {
      throw this.found(`${segmentName(start)} cannot be read (${messageOf(cause)})`, cause);
    } finally {
      if (this.isClosed) this.closeReaders();
    }
    if (record) return record;
    throw this.found(`${segmentName(start)} is not as it was written, at byte ${offset}`);
  }

  private found(what: string, cause?: unknown): QuorateError {
    return (this.damage ??= damaged(this.folder, what, cause));
  }

  private readerOf(start: number): number {
    let file = this.readers.get(start);
    if (file === undefined) {
      if (this.readers.size >= MOST_OPEN_FILES) this.closeReaders();
      this.readers.set(start, (file = openSync(path.join(this.folder, segmentName(start)), "r")));
    }
    return file;
  }

  private closeReaders(): void {
    for (const file of this.readers.values()) closeSync(file);
    this.readers.clear();
  }
}
