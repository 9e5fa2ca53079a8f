/** Brings the pinned release of Besu into the user's cache. */
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import path from "node:path";
import { Readable } from "node:stream";

import { cachePath } from "../base/cache-path";
import { InputError, messageOf, QuorateError, quote } from "../base/errors";
import { describeFileError } from "../base/file-error";
import { type HttpReply, sendRequest } from "../base/http";
import type { OnProgress } from "../base/progress";
import type { Release } from "../consensus/rules/releases/release";
import { BESU } from "../network/hosting/releases";
import { assertCanRunBesu } from "./environment";
import { withScratchFolder } from "./scratch";

export interface Archive {
  readonly version: Release;
  readonly url: string;
  readonly sha256: string;
}

const RELEASES = "https://github.com/besu-eth/besu/releases/download";
/** Several times the size of a release. */
const MAX_BYTES = 2 ** 30;
const MAX_REDIRECTS = 20;
const SILENCE_MILLISECONDS = 60_000;
const BY_HAND = "Try again, or unpack a release yourself and set QUORATE_BESU to its bin/besu.";

/** A mirror changes only where it comes from: the checksum stays the pinned one. */
export function pinnedArchive(): Archive {
  const { version, archiveSha256 } = BESU;
  const url = process.env.QUORATE_BESU_URL?.trim() || `${RELEASES}/${version}/besu-${version}.tar.gz`;
  return { version, url, sha256: archiveSha256 };
}

/** Where a release's program is once it has been downloaded. */
export function cachedProgram(version: Release): string {
  return cachePath(`besu-${version}`, "bin", "besu");
}

/**
 * Resolves to the release's program, at once if it is in the cache. Nothing is unpacked before its checksum is seen
 * to be right, and the release then appears in one rename.
 */
export async function downloadRelease(archive: Archive, onProgress?: OnProgress): Promise<string> {
  assertCanRunBesu();
  const program = cachedProgram(archive.version);
  if (existsSync(program)) return program;
  const release = path.dirname(path.dirname(program));
  const cache = path.dirname(release);

  const install = async (draft: string): Promise<void> => {
    const chunks = await fetchArchive(archive, onProgress);
    assertChecksum(chunks, archive);
    await unpack(chunks, draft);
    // Another run may have been quicker. A folder without the program is what a cleaner of caches has left.
    if (existsSync(program)) return;
    await rm(release, { recursive: true, force: true });
    await rename(path.join(draft, path.basename(release)), release).catch((error: unknown) => {
      if (!existsSync(program)) throw error;
    });
  };
  try {
    await mkdir(cache, { recursive: true });
    await withScratchFolder(install, undefined, cache);
  } catch (cause) {
    if (cause instanceof QuorateError) throw cause;
    throw new InputError(
      "FILE_UNWRITABLE",
      { problem: `Cannot write ${release}: ${describeFileError(cause)}` },
      {
        cause,
      },
    );
  }
  return program;
}

async function fetchArchive({ url, version }: Archive, onProgress?: OnProgress): Promise<Uint8Array[]> {
  const source = URL.canParse(url) ? new URL(url) : undefined;
  if (source === undefined || !/^https?:$/.test(source.protocol) || source.username || source.password) {
    const words = {
      problem: "QUORATE_BESU_URL must start with http:// or https://, and hold no user or password",
    };
    throw new InputError("BAD_USAGE", words);
  }
  const abort = new AbortController();
  const silence = setTimeout(() => abort.abort(new Error("it has gone silent")), SILENCE_MILLISECONDS);
  try {
    const response = await followRedirects(source, abort.signal);
    if (response.status !== 200) throw new Error(`it answered with status ${response.status}`);
    const total = Number(response.headers["content-length"]);
    const chunks: Uint8Array[] = [];
    let length = 0;
    for await (const chunk of response.body) {
      silence.refresh();
      chunks.push(chunk);
      length += chunk.length;
      // Without a stated length, the bar creeps towards an end that it cannot know.
      onProgress?.(length, total > length ? total : length + MAX_BYTES / 16);
    }
    onProgress?.(length, length);
    return chunks;
  } catch (error) {
    const reason = messageOf(abort.signal.aborted ? abort.signal.reason : error) || "it cannot be reached";
    // The rest of a mirror's URL may be secret.
    const words = {
      problem: `Besu ${version} could not be downloaded from ${source.origin}: ${reason}`,
      fix: BY_HAND,
    };
    throw new InputError("DOWNLOAD_FAILED", words);
  } finally {
    clearTimeout(silence);
    // It frees the connections of replies that were not read.
    abort.abort();
  }
}

async function followRedirects(source: URL, signal: AbortSignal): Promise<HttpReply> {
  for (let url = source, count = 0; count <= MAX_REDIRECTS; count++) {
    // The checksum is of the archive as it is stored.
    const reply = await sendRequest(url, {
      headers: { "accept-encoding": "identity" },
      signal,
      maxBytes: MAX_BYTES,
    });
    const { location } = reply.headers;
    if (reply.status < 300 || reply.status >= 400 || location === undefined) return reply;
    url = new URL(location, url);
  }
  throw new Error("it redirects without end");
}

function assertChecksum(chunks: readonly Uint8Array[], { version, sha256 }: Archive): void {
  const found = chunks.reduce((hash, chunk) => hash.update(chunk), createHash("sha256")).digest("hex");
  if (found === sha256) return;
  const words = {
    problem: `The download is not Besu ${version}: its SHA-256 is ${found}, and should be ${sha256}. Nothing was kept`,
    fix: BY_HAND,
  };
  throw new InputError("DOWNLOAD_FAILED", words);
}

async function unpack(chunks: readonly Uint8Array[], folder: string): Promise<void> {
  const tar = spawn("tar", ["-xzf", "-", "--no-same-owner"], {
    cwd: folder,
    stdio: ["pipe", "ignore", "pipe"],
  });
  let complaint = "";
  tar.stderr.on("data", (text: Buffer) => (complaint += text.toString()));
  Readable.from(chunks).pipe(tar.stdin.on("error", () => undefined));
  const status = await new Promise<unknown>((resolve) => tar.once("error", resolve).once("close", resolve));
  if (status === 0) return;
  const reason =
    status instanceof Error ? "tar is not installed" : `tar said ${quote(complaint.trim(), 200)}`;
  throw new InputError("DOWNLOAD_FAILED", {
    problem: `The download could not be unpacked: ${reason}`,
    fix: BY_HAND,
  });
}
