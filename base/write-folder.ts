/**
 * Writes many files as one change. They are first written to a draft. A new folder then appears in one rename. In a
 * folder that exists, the draft is marked as ready and moved in, and whatever a crash leaves of that is finished later.
 */
import fs from "node:fs";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { promisify } from "node:util";

import { InputError, QuorateError } from "./errors";
import { fileError, fileErrorCode } from "./file-error";
import { holdingSignals } from "./interruption";

export interface FolderFile {
  /** From the folder, with `/`. */
  readonly path: string;
  readonly content: string | Uint8Array;
  /** A file of mode 0o600 is a secret, and never replaces another. */
  readonly mode?: number | undefined;
}

export const SECRET_MODE = 0o600;

const DRAFT = ".quorate-draft-";
const READY = ".quorate-ready";
/** Inside a draft, beside a `.gitignore` that hides them. */
const FILES = "files";
const FLUSHES_AT_ONCE = 64;

export function assertFolderName(folder: string): void {
  if (folder.trim() === "")
    throw new InputError("BAD_USAGE", { problem: "The folder's name is empty", fix: "Give one" });
  if (fs.existsSync(folder) && !fs.statSync(folder).isDirectory())
    throw new InputError("FILE_UNWRITABLE", {
      problem: `Cannot write ${folder}: it is a file`,
      fix: "Name a folder",
    });
}

/**
 * @param removals Files to delete afterwards, with any folders that this leaves empty.
 * @param lastCheck Runs just before anything in the folder changes, and may throw.
 */
export async function writeFolder(
  folder: string,
  files: readonly FolderFile[],
  removals: readonly string[] = [],
  lastCheck?: () => void,
): Promise<void> {
  if (files.length + removals.length === 0) return;
  await holdingSignals(async (stopIfInterrupted) => {
    const isNew = !fs.existsSync(folder);
    const home = isNew ? path.dirname(path.resolve(folder)) : folder;
    fs.mkdirSync(home, { recursive: true });
    const draft = fs.mkdtempSync(path.join(home, `${DRAFT}${process.pid}-`));
    try {
      await writeDraft(draft, files);
      stopIfInterrupted();
      lastCheck?.();
      if (isNew) {
        fs.renameSync(path.join(draft, FILES), folder);
      } else {
        for (const file of files) assertPlaceable(folder, file);
        fs.renameSync(draft, path.join(folder, READY));
        moveIn(folder);
        for (const name of removals) remove(folder, name);
      }
    } finally {
      fs.rmSync(draft, { recursive: true, force: true });
    }
  }).catch((cause: unknown) => {
    throw unwritable(folder, cause);
  });
}

/** Finishes a change that was cut short once it was ready, and removes the drafts of runs that died before that. */
export function recoverFolder(folder: string): void {
  try {
    for (const home of [folder, path.dirname(path.resolve(folder))]) removeDeadDrafts(home);
    if (isBeingWritten(folder)) moveIn(folder);
  } catch (cause) {
    throw unwritable(folder, cause);
  }
}

/** Whether another run's change is ready, and is being moved in. */
export function isBeingWritten(folder: string): boolean {
  return fs.existsSync(path.join(folder, READY));
}

export function folderChanged(folder: string): InputError {
  return new InputError("FOLDER_CHANGED", {
    problem: `Another run has just written ${folder}, so this one wrote nothing`,
    fix: "Run it again",
  });
}

/** The bytes of a file that is about to be written, if there is one. */
export function readIfPresent(file: string): Buffer | undefined {
  try {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    if (stats === undefined || stats.isFile()) return stats && fs.readFileSync(file);
  } catch (cause) {
    throw fileError("FILE_UNREADABLE", `Cannot read ${file}`, cause);
  }
  throw notOrdinary(file);
}

async function writeDraft(draft: string, files: readonly FolderFile[]): Promise<void> {
  fs.writeFileSync(path.join(draft, ".gitignore"), "*\n");
  const made = new Set<string>();
  for (const { path: name, content, mode = 0o644 } of files) {
    const file = path.join(draft, FILES, name);
    const parent = path.dirname(file);
    if (!made.has(parent)) fs.mkdirSync(parent, { recursive: true });
    made.add(parent);
    fs.writeFileSync(file, content, { mode, flag: "wx" });
  }
  // After a power cut the other files can be made again, but a key cannot.
  const secrets = files
    .filter(({ mode }) => mode === SECRET_MODE)
    .map((file) => path.join(draft, FILES, file.path));
  for (let at = 0; at < secrets.length; at += FLUSHES_AT_ONCE)
    await Promise.all(secrets.slice(at, at + FLUSHES_AT_ONCE).map(flush));
  // A signal that came meanwhile is only heard in a later turn.
  await setTimeout();
}

async function flush(file: string): Promise<void> {
  // Only the flush waits for the disk, so only it is worth a trip to the thread pool.
  const descriptor = fs.openSync(file, "r+");
  await promisify(fs.fsync)(descriptor).finally(() => fs.closeSync(descriptor));
}

/** Whatever would stop the move is found now, while nothing has changed. */
function assertPlaceable(folder: string, { path: name, mode }: FolderFile): void {
  const file = path.join(folder, name);
  const existing = fs.statSync(file, { throwIfNoEntry: false });
  if (existing && mode === SECRET_MODE)
    throw new InputError("FILE_EXISTS", {
      problem: `${file} already exists, and a key is never replaced`,
      fix: "Run this again",
    });
  if (existing?.isFile() === false) throw notOrdinary(file);
  let parent = path.dirname(file);
  while (!fs.existsSync(parent)) parent = path.dirname(parent);
  fs.accessSync(`${parent}${path.sep}`, fs.constants.W_OK);
}

function moveIn(folder: string): void {
  const ready = path.join(folder, READY);
  merge(path.join(ready, FILES), folder);
  fs.rmSync(ready, { recursive: true, force: true });
}

/** A run that starts now takes the change for one that was cut short, and moves it in too. So any part may have gone. */
function merge(source: string, target: string): void {
  try {
    if (fs.statSync(source).isDirectory() && fs.existsSync(target))
      for (const name of fs.readdirSync(source)) merge(path.join(source, name), path.join(target, name));
    else fs.renameSync(source, target);
  } catch (error) {
    if (fileErrorCode(error) !== "ENOENT" || fs.existsSync(source)) throw error;
  }
}

function remove(folder: string, name: string): void {
  fs.rmSync(path.join(folder, name), { force: true });
  for (let parent = path.dirname(name); parent !== "."; parent = path.dirname(parent)) {
    if (fs.readdirSync(path.join(folder, parent)).length > 0) return;
    fs.rmdirSync(path.join(folder, parent));
  }
}

function removeDeadDrafts(home: string): void {
  try {
    for (const name of fs.readdirSync(home)) {
      const isDead = name.startsWith(DRAFT) && !isRunning(Number.parseInt(name.slice(DRAFT.length)));
      if (isDead) fs.rmSync(path.join(home, name), { recursive: true });
    }
  } catch {
    // A folder that is absent or not ours to tidy stops nothing.
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return fileErrorCode(error) !== "ESRCH";
  }
}

function notOrdinary(file: string): InputError {
  return new InputError("FILE_UNWRITABLE", {
    problem: `Cannot write ${file}: it is not an ordinary file`,
    fix: "Move it away",
  });
}

function unwritable(folder: string, cause: unknown): QuorateError {
  if (cause instanceof QuorateError) return cause;
  if (fileErrorCode(cause) === "ENOTEMPTY") return folderChanged(folder);
  return fileError("FILE_UNWRITABLE", `Cannot write ${folder}`, cause);
}
