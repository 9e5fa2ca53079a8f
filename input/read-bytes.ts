/** The bytes of a file, a pipe or a device, which may never end or turn out to be no text. */
import { open } from "node:fs/promises";

import { InputError, isOutOfResources } from "../base/errors";
import { fileError } from "../base/file-error";
import { spreadsheetDamage } from "../base/spreadsheet";

const CHUNK_BYTES = 2 ** 20;

export interface ReadOptions {
  readonly maxBytes: number;
  /** Shown the first bytes, so that it can throw before the rest is read. */
  readonly vet: (start: Buffer) => Promise<unknown>;
}

export async function readFileBytes(file: string, options: ReadOptions, source = file): Promise<Buffer> {
  try {
    const handle = await open(file);
    try {
      if ((await handle.stat()).size > options.maxBytes) throw tooLarge(source, options.maxBytes);
      const chunks = handle.createReadStream({ highWaterMark: CHUNK_BYTES, autoClose: false });
      return await readStreamBytes(chunks, source, options);
    } finally {
      await handle.close();
    }
  } catch (cause) {
    if (cause instanceof InputError || isOutOfResources(cause)) throw cause;
    // Some arguments are a file or else addresses.
    const damage = spreadsheetDamage(file);
    if (damage === undefined) throw fileError("FILE_UNREADABLE", `Cannot read ${file}`, cause);
    const words = { problem: `Cannot read ${file}: it is neither a file nor an address`, fix: damage };
    throw new InputError("FILE_UNREADABLE", words, { cause });
  }
}

/** @param source The name that messages give the stream. */
export async function readStreamBytes(
  stream: AsyncIterable<Buffer>,
  source: string,
  { maxBytes, vet }: ReadOptions,
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of stream) {
    const isLong = length < CHUNK_BYTES && length + chunk.length >= CHUNK_BYTES;
    chunks.push(chunk);
    length += chunk.length;
    if (length > maxBytes) throw tooLarge(source, maxBytes);
    if (isLong) await vet(Buffer.concat(chunks, CHUNK_BYTES));
  }
  return Buffer.concat(chunks, length);
}

function tooLarge(source: string, maxBytes: number): InputError {
  const limit = maxBytes >= 2 ** 20 ? `${Math.round(maxBytes / 2 ** 20)} MiB` : `${maxBytes} bytes`;
  return new InputError("FILE_TOO_LARGE", {
    problem: `${source} is larger than ${limit}`,
    fix: "Check that it is the right file",
  });
}

/** The end of a file that is still growing, such as a log: from byte `from`, and at most `maxBytes`. */
export async function readFileEnd(file: string, from: number, maxBytes: number): Promise<Buffer> {
  try {
    const handle = await open(file);
    try {
      const { size } = await handle.stat();
      const start = Math.min(size, Math.max(from, size - maxBytes));
      const { buffer, bytesRead } = await handle.read(Buffer.alloc(size - start), 0, size - start, start);
      return buffer.subarray(0, bytesRead);
    } finally {
      await handle.close();
    }
  } catch (cause) {
    throw fileError("FILE_UNREADABLE", `Cannot read ${file}`, cause);
  }
}
