import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { link, mkdir, open, readFile, realpath, rename, rm, stat } from "node:fs/promises";
import path from "node:path";

import { InputError } from "./errors";
import { describeFileError, fileErrorCode } from "./file-error";

export type WriteOutcome = "created" | "replaced" | "unchanged";

/**
 * Writes a whole file or nothing, creating its folder. A file with other content is refused unless `overwrite` is
 * set; it then keeps its permissions, and a link to it stays a link.
 */
export async function writeFileSafely(
  file: string,
  content: string | Uint8Array,
  { overwrite = false }: { readonly overwrite?: boolean } = {},
): Promise<WriteOutcome> {
  try {
    const existing = await stat(file).catch((error: unknown) => {
      if (fileErrorCode(error) !== "ENOENT") throw error;
    });
    if (existing === undefined) {
      await mkdir(path.dirname(file), { recursive: true });
      await replace(file, content);
      return "created";
    }
    // Renaming over a device or a pipe would destroy it.
    if (!existing.isFile()) {
      const kind = existing.isDirectory() ? "a folder" : "not an ordinary file";
      throw new InputError("FILE_UNWRITABLE", `Cannot write ${file}: it is ${kind}. Name a file.`);
    }
    if ((await readFile(file)).equals(Buffer.from(content))) return "unchanged";
    if (!overwrite) {
      const message = `${file} already exists with other content. Add --force to replace it, or choose another name.`;
      throw new InputError("FILE_EXISTS", message);
    }
    await replace(await realpath(file), content, existing.mode);
    return "replaced";
  } catch (cause) {
    if (cause instanceof InputError) throw cause;
    throw new InputError("FILE_UNWRITABLE", `Cannot write ${file}: ${describeFileError(cause)}`, { cause });
  }
}

/** Writes a new file that only its owner can read. One that exists is never replaced, whatever it holds. */
export async function writeSecretFile(file: string, content: string): Promise<void> {
  try {
    await mkdir(path.dirname(file), { recursive: true });
    // A link, unlike a rename, fails if the name is taken.
    await replace(file, content, 0o600, link);
  } catch (cause) {
    if (existsSync(file))
      throw new InputError(
        "FILE_EXISTS",
        `${file} already exists, and a key is never replaced. Choose another name.`,
      );
    throw new InputError("FILE_UNWRITABLE", `Cannot write ${file}: ${describeFileError(cause)}`, { cause });
  }
}

async function replace(
  file: string,
  content: string | Uint8Array,
  mode?: number,
  publish = rename,
): Promise<void> {
  const draft = path.join(path.dirname(file), `.quorate-${randomUUID()}.tmp`);
  try {
    const handle = await open(draft, "wx", mode);
    try {
      if (mode !== undefined) await handle.chmod(mode);
      await handle.writeFile(content);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await publish(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
}
