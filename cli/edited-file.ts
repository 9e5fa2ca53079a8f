import { writeFileSafely } from "../base/write-file";

export interface Destination {
  readonly out?: string | undefined;
  readonly force?: boolean | undefined;
  readonly dryRun?: boolean | undefined;
}

/** Writes a command's edit of `file`, in place unless `--out` is given. Resolves to where it went, if anywhere. */
export async function writeEdited(
  file: string,
  content: string | Uint8Array,
  { out, force = false, dryRun }: Destination,
): Promise<string | undefined> {
  if (dryRun) return undefined;
  await writeFileSafely(out ?? file, content, { overwrite: force || out === undefined });
  return out ?? file;
}
