import { randomUUID } from "node:crypto";
import { existsSync, type Stats } from "node:fs";
import { link, mkdir, open, readFile, realpath, rename, rm, rmdir, stat } from "node:fs/promises";
import path from "node:path";

import { InputError, QuorateError } from "./errors";
import { fileError, fileErrorCode } from "./file-error";
import { holdingSignals } from "./interruption";
import { option } from "./terms";

export type WriteOutcome = "created" | "replaced" | "unchanged";

type Rights = Partial<Pick<Stats, "mode" | "uid" | "gid">>;

/**
 * Writes a whole file or nothing, creating its folder. A file with other content is refused unless `overwrite` is
 * set; it then keeps its permissions and owner, and a link to it stays a link.
 */
export async function writeFileSafely(
  file: string,
  content: string | Uint8Array,
  { overwrite = false }: { readonly overwrite?: boolean } = {},
): Promise<WriteOutcome> {
  try {
    const existing = await fileToReplace(file, content, overwrite);
    if (existing === "unchanged") return existing;
    await (existing ? publish(await realpath(file), content, existing) : publish(file, content));
    return existing ? "replaced" : "created";
  } catch (cause) {
    throw unwritable(file, cause);
  }
}

/** Refuses now what {@link writeFileSafely} would refuse after long work. Without `content`, any file is in the way. */
export async function assertMayWrite(
  file: string,
  { overwrite = false, content }: { readonly overwrite?: boolean; readonly content?: string | Uint8Array },
): Promise<void> {
  try {
    await fileToReplace(file, content, overwrite);
  } catch (cause) {
    throw unwritable(file, cause);
  }
}

async function fileToReplace(
  file: string,
  content: string | Uint8Array | undefined,
  overwrite: boolean,
): Promise<Stats | "unchanged" | undefined> {
  const existing = await stat(file).catch((error: unknown) => {
    if (fileErrorCode(error) !== "ENOENT") throw error;
  });
  if (existing === undefined) return undefined;
  // Renaming over a device or a pipe would destroy it.
  if (!existing.isFile()) {
    const kind = existing.isDirectory() ? "a folder" : "not an ordinary file";
    throw new InputError("FILE_UNWRITABLE", {
      problem: `Cannot write ${file}: it is ${kind}`,
      fix: "Name a file",
    });
  }
  const isSameSize = content !== undefined && existing.size === Buffer.byteLength(content);
  if (isSameSize && (await readFile(file)).equals(Buffer.from(content))) return "unchanged";
  if (overwrite) return existing;
  const words = {
    problem: `${file} already exists with other content`,
    fix: `Add ${option("overwrite", true)} to replace it, or choose another name`,
  };
  throw new InputError("FILE_EXISTS", words);
}

function unwritable(file: string, cause: unknown): QuorateError {
  if (cause instanceof QuorateError) return cause;
  return fileError("FILE_UNWRITABLE", `Cannot write ${file}`, cause);
}

/** Writes a new file that only its owner can read. One that exists is never replaced, whatever it holds. */
export async function writeSecretFile(file: string, content: string): Promise<void> {
  try {
    // A link, unlike a rename, fails if the name is taken.
    await publish(file, content, { mode: 0o600 }, link);
  } catch (cause) {
    if (cause instanceof QuorateError) throw cause;
    if (existsSync(file))
      throw new InputError("FILE_EXISTS", {
        problem: `${file} already exists, and a key is never replaced`,
        fix: "Choose another name",
      });
    throw fileError("FILE_UNWRITABLE", `Cannot write ${file}`, cause);
  }
}

/** Writes a draft beside `file` and then gives it that name. If that fails, no draft and no new folder is left. */
async function publish(
  file: string,
  content: string | Uint8Array,
  rights: Rights = {},
  giveName = rename,
): Promise<void> {
  if (file.endsWith("/") || file.endsWith(path.sep))
    throw new InputError("FILE_UNWRITABLE", {
      problem: `Cannot write ${file}: it names a folder`,
      fix: "Name a file",
    });
  const folder = path.dirname(path.resolve(file));
  const draft = path.join(folder, `.quorate-${randomUUID()}.tmp`);
  await holdingSignals(async (stopIfInterrupted) => {
    const firstNewFolder = await mkdir(folder, { recursive: true });
    try {
      await writeDraft(draft, content, rights);
      stopIfInterrupted();
      await giveName(draft, file);
    } finally {
      await rm(draft, { force: true });
      if (firstNewFolder !== undefined) await removeIfEmpty(folder, firstNewFolder);
    }
  });
  await syncFolder(folder);
}

async function writeDraft(
  draft: string,
  content: string | Uint8Array,
  { mode, uid, gid }: Rights,
): Promise<void> {
  const handle = await open(draft, "wx", mode);
  try {
    // After an edit under sudo, the node's own user must still be able to read its genesis. Only root may do this.
    if (uid !== undefined && gid !== undefined) await handle.chown(uid, gid).catch(() => undefined);
    if (mode !== undefined) await handle.chmod(mode);
    await handle.writeFile(content);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** From `folder` up to `outermost`, for as long as they hold nothing. */
async function removeIfEmpty(folder: string, outermost: string): Promise<void> {
  try {
    for (let each = folder; each.length >= outermost.length; each = path.dirname(each)) await rmdir(each);
  } catch {
    // It holds the new file, or somebody else's.
  }
}

/** Makes the new name outlast a power cut. */
export async function syncFolder(folder: string): Promise<void> {
  try {
    const handle = await open(folder);
    await handle.sync().finally(() => handle.close());
  } catch {
    // Windows and some network disks cannot, and the file is whole all the same.
  }
}
