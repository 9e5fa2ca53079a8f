/** What can go wrong with a state folder. A disk that refuses is never called damage: the advice would lose data. */
import { InputError, messageOf, QuorateError } from "../../base/errors";
import { describeFileError, fileErrorCode } from "../../base/file-error";
import { option } from "../../base/terms";
import type { Words } from "../../base/words";

/** With the system's words for each, which are all that LevelDB passes on. */
const NO_ROOM = [
  { code: "ENOSPC", words: "No space left on device", problem: "the disk is full" },
  { code: "EDQUOT", words: "quota exceeded", problem: "the disk is full, as far as your quota goes" },
  { code: "EFBIG", words: "File too large", problem: "the disk is full, or allows no larger file" },
] as const;

/** The error behind any that only wrap it. */
export function rootCause(error: unknown): unknown {
  return error instanceof Error && error.cause !== undefined ? rootCause(error.cause) : error;
}

function lackOfRoom(error: unknown): string | undefined {
  const cause = rootCause(error);
  return NO_ROOM.find(({ code, words }) => fileErrorCode(cause) === code || messageOf(cause).includes(words))
    ?.problem;
}

export function isDiskFull(error: unknown): boolean {
  return lackOfRoom(error) !== undefined;
}

function diskWords(folder: string, error: unknown): Words {
  const full = lackOfRoom(error);
  if (full === undefined)
    return { problem: `Cannot save to ${folder}: ${describeFileError(rootCause(error))}` };
  return {
    problem: `Cannot save to ${folder}: ${full}`,
    fix: "Free some space, and start the node again. The folder has every block that a client was told of",
  };
}

/** For a failure while the folder is being opened. */
export function cannotOpen(folder: string, cause: unknown): unknown {
  const isOfDisk =
    isDiskFull(cause) || (!(cause instanceof QuorateError) && fileErrorCode(cause) !== undefined);
  return isOfDisk ? new InputError("STATE_UNWRITABLE", diskWords(folder, cause), { cause }) : cause;
}

export function cannotSave(folder: string, cause: unknown): QuorateError {
  if (cause instanceof QuorateError) return cause;
  return new QuorateError("STATE_UNWRITABLE", diskWords(folder, cause), { cause });
}

/** @param what What is wrong, and what that costs. */
export function damaged(folder: string, what: string, cause?: unknown): InputError {
  const words = {
    problem: `${folder} is damaged: ${what}`,
    fix: `Restore the folder from a copy, or start with ${option("salvage", true)} to go on from the last whole block. That deletes nothing`,
  };
  return new InputError("STATE_DAMAGED", words, { cause });
}

export function inUse(folder: string, cause: unknown): InputError {
  const words = { problem: `Another node is using ${folder}`, fix: "Stop it, or use another folder" };
  return new InputError("STATE_IN_USE", words, { cause });
}
