import { messageOf } from "./errors";

const EXPLANATIONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file. Check the path.",
  EISDIR: "it is a folder. Name a file.",
  ENOTDIR: "part of the path is a file, not a folder. Check the path.",
  EEXIST: "part of the path is a file, not a folder. Check the path.",
  EACCES: "permission was denied. Check the rights on the file and its folder.",
  EPERM: "permission was denied. Check the rights on the file and its folder.",
  EROFS: "the disk is read-only. Choose another place.",
  ENOSPC: "the disk is full. Free some space.",
  EDQUOT: "your disk quota is used up. Free some space.",
  EFBIG: "it would be larger than this disk or account allows. Choose another place.",
  ELOOP: "its links go round in a circle. Check the path.",
  EIO: "the disk reported a fault. Check the disk.",
  ENAMETOOLONG: "the name is too long. Check the path.",
};

export function fileErrorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** The cause of a failed file operation and the way out, to follow "Cannot read x:". */
export function describeFileError(error: unknown): string {
  return EXPLANATIONS[fileErrorCode(error) ?? ""] ?? `${messageOf(error)}.`;
}
