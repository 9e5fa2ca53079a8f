import { readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import path from "node:path";

import { InputError, isOutOfResources } from "../../base/errors";
import { describeFileError } from "../../base/file-error";
import { readText } from "../../input/read-text";

const MAX_DEPTH = 6;
const MAX_FOLDERS = 20_000;
const MAX_PEEK_BYTES = 2 ** 20;
/** Besu's own stores, other clients' files, and what package managers and compilers leave. */
const SKIPPED = /^(\..*|node_modules|database|caches|goquorum|geth|tessera|artifacts|typechain-types|venv)$/i;

export function statOf(place: string): Stats | undefined {
  try {
    return statSync(place, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export const isFile = (place: string): boolean => statOf(place)?.isFile() ?? false;
export const isFolder = (place: string): boolean => statOf(place)?.isDirectory() ?? false;

/** Whether something may be there that this user is not allowed to see. */
export function isHidden(place: string): boolean {
  try {
    statSync(place);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EACCES";
  }
}

/** The text of a file that may have nothing to do with the network, so that it is no fault if it has none. */
export async function peek(file: string): Promise<string> {
  try {
    return (await readText(file, MAX_PEEK_BYTES)).text;
  } catch (error) {
    if (error instanceof InputError) return "";
    throw error;
  }
}

/** Whether `place` is `folder` or is inside it. */
export function isWithin(place: string, folder: string): boolean {
  return place === folder || place.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);
}

/** `folder` and those above it, as far as `root`. */
export function foldersUpTo(folder: string, root: string): string[] {
  return folder === root || !isWithin(folder, root)
    ? [folder]
    : [folder, ...foldersUpTo(path.dirname(folder), root)];
}

export interface Listing {
  /** Shallow ones first, and then in the order in which people count. */
  readonly files: readonly string[];
  /** The folders that could not be listed, with the reason. */
  readonly closed: ReadonlyMap<string, string>;
}

const { compare } = new Intl.Collator("en", { numeric: true });

/** @param shown What messages call `root`. */
export function listFolder(root: string, shown: string): Listing {
  const files: string[] = [];
  const closed = new Map<string, string>();
  const depths = new Map([[root, 0]]);
  const seen = new Set<string>();
  for (const [folder, depth] of depths) {
    if (depths.size > MAX_FOLDERS)
      throw new InputError("FOLDER_TOO_LARGE", {
        problem: `${shown} holds too many folders`,
        fix: "Name the network's own",
      });
    try {
      const real = realpathSync(folder);
      if (seen.has(real)) continue;
      seen.add(real);
      for (const entry of readdirSync(folder, { withFileTypes: true }).sort((a, b) =>
        compare(a.name, b.name),
      )) {
        const place = path.join(folder, entry.name);
        const kind = entry.isSymbolicLink() ? statOf(place) : entry;
        if (kind?.isFile() && !entry.name.startsWith(".")) files.push(place);
        else if (kind?.isDirectory() && depth < MAX_DEPTH && !SKIPPED.test(entry.name))
          depths.set(place, depth + 1);
      }
    } catch (cause) {
      if (isOutOfResources(cause)) throw cause;
      if (folder === root)
        throw new InputError(
          "FILE_UNREADABLE",
          { problem: `Cannot read ${shown}: ${describeFileError(cause)}` },
          {
            cause,
          },
        );
      closed.set(folder, describeFileError(cause));
    }
  }
  return { files, closed };
}
