import { InputError, messageOf } from "./errors";
import { sentenceOf, type Words } from "./words";

const EXPLANATIONS: Readonly<Record<string, Words>> = {
  ENOENT: { problem: "there is no such file", fix: "Check the path" },
  EISDIR: { problem: "it is a folder", fix: "Name a file" },
  ENOTDIR: { problem: "part of the path is a file, not a folder", fix: "Check the path" },
  EEXIST: { problem: "part of the path is a file, not a folder", fix: "Check the path" },
  EACCES: { problem: "permission was denied", fix: "Check the rights on the file and its folder" },
  EPERM: { problem: "permission was denied", fix: "Check the rights on the file and its folder" },
  EROFS: { problem: "the disk is read-only", fix: "Choose another place" },
  ENOSPC: { problem: "the disk is full", fix: "Free some space" },
  EDQUOT: { problem: "your disk quota is used up", fix: "Free some space" },
  EFBIG: { problem: "it would be larger than this disk or account allows", fix: "Choose another place" },
  ELOOP: { problem: "its links go round in a circle", fix: "Check the path" },
  EIO: { problem: "the disk reported a fault", fix: "Check the disk" },
  ENAMETOOLONG: { problem: "the name is too long", fix: "Check the path" },
};

export function fileErrorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** The cause of a failed file operation, to follow "Cannot read x:", and the way out. */
export function explainFileError(error: unknown): Words {
  const code = fileErrorCode(error) ?? "";
  const { problem, fix } = EXPLANATIONS[code] ?? { problem: messageOf(error) };
  return {
    problem,
    fix: (code === "ENOENT" && windowsPathHint((error as NodeJS.ErrnoException).path ?? "")) || fix,
  };
}

/** The same as a sentence. */
export function describeFileError(error: unknown): string {
  return sentenceOf(explainFileError(error));
}

/** @param attempt What could not be done: "Cannot read list.csv". */
export function fileError(
  code: "FILE_UNREADABLE" | "FILE_UNWRITABLE",
  attempt: string,
  cause: unknown,
): InputError {
  const { problem, fix } = explainFileError(cause);
  return new InputError(code, { problem: `${attempt}: ${problem}`, fix }, { cause });
}

/** What to say if a path that leads nowhere was written for Windows. A shell removes backslashes that have no quotes. */
export function windowsPathHint(file: string): string | undefined {
  if (process.platform === "win32") return undefined;
  if (/(?:^|\/)[a-z]:/i.test(file))
    return "It is a Windows path. Give it as this system knows it, with / between folders";
  return file.includes("\\")
    ? "It has backslashes, which part folders only on Windows. Write / instead"
    : undefined;
}
