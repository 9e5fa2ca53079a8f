/** The lines of a file or a pipe of any length, such as a log. It may be gzipped, and be UTF-16 as PowerShell saves it. */
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { pipeline, type Readable } from "node:stream";
import { constants, createGunzip } from "node:zlib";

import { InputError, isOutOfResources } from "../base/errors";
import { describeFileError } from "../base/file-error";
import type { OnProgress } from "../base/progress";

/** The rest of a longer line is dropped, so that a file without line ends takes no more memory than another. */
const MAX_LINE_LENGTH = 2 ** 18;
const LINE_END = /\r*\n|\r/;

/** Yields many lines at a time. "-" is standard input. */
export async function* readLines(file: string, onProgress?: OnProgress): AsyncGenerator<string[]> {
  let rest = "";
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  try {
    for await (const chunk of await unpacked(bytesOf(file, onProgress))) {
      decoder ??= new TextDecoder(encodingOf(chunk));
      const lines = decoder.decode(chunk, { stream: true }).split(LINE_END);
      lines[0] = (rest + (lines[0] ?? "")).slice(0, MAX_LINE_LENGTH);
      rest = lines.pop() ?? "";
      yield lines;
    }
  } catch (cause) {
    if (isOutOfResources(cause)) throw cause;
    const isDamaged = String((cause as { code?: unknown }).code).startsWith("Z_");
    const reason = isDamaged ? "its gzip data is damaged" : describeFileError(cause);
    throw new InputError("FILE_UNREADABLE", { problem: `Cannot read ${file}: ${reason}` }, { cause });
  }
  yield [rest];
}

async function* bytesOf(file: string, onProgress: OnProgress | undefined): AsyncGenerator<Buffer> {
  const size = file === "-" ? 0 : (await stat(file)).size;
  const stream: Readable = file === "-" ? process.stdin : createReadStream(file);
  let done = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    if (size > 0) onProgress?.(Math.min(size, (done += chunk.length)), size);
    yield chunk;
  }
}

async function unpacked(chunks: AsyncGenerator<Buffer>): Promise<AsyncIterable<Buffer>> {
  const first = await chunks.next();
  async function* whole(): AsyncGenerator<Buffer> {
    if (!first.done) yield first.value;
    yield* chunks;
  }
  if (first.done || first.value[0] !== 0x1f || first.value[1] !== 0x8b) return whole();
  // An archive that is still being written gives what it has. Whoever reads the result is told of any other fault.
  return pipeline(whole(), createGunzip({ finishFlush: constants.Z_SYNC_FLUSH }), () => undefined);
}

function encodingOf([first, second]: Buffer): string {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  return first === 0xfe && second === 0xff ? "utf-16be" : "utf-8";
}
