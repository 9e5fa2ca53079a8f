/** Guards on the files that a command line names. */
import { stat } from "node:fs/promises";

import { InputError } from "../../base/errors";
import { writeFileSafely } from "../../base/write-file";
import { assertNotUrl } from "./values";

/** Refuses to write a result over the list that it was made from, which even `--force` cannot mean. */
export async function assertNotTheList(out: string | undefined, list: string, kind = "list"): Promise<void> {
  if (out === undefined || !(await wouldReplace(out, list))) return;
  throw new InputError("BAD_USAGE", {
    problem: `${out} is the ${kind} itself`,
    fix: "Give --out another name",
  });
}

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

/** Refuses an `--out` that is one of the command's own inputs, with or without `--force`. */
export async function assertNotAnInput(
  out: string | undefined,
  inputs: readonly (string | undefined)[],
  flag = "--out",
): Promise<void> {
  if (out !== undefined) assertFileName(out);
  for (const input of inputs.filter((one) => one !== undefined)) {
    assertNotUrl(input);
    if (out === undefined || !(await wouldReplace(out, input))) continue;
    throw new InputError("BAD_USAGE", {
      problem: `${flag} names ${input}, which this command reads and never replaces`,
      fix: "Give another name",
    });
  }
}

async function wouldReplace(out: string, input: string): Promise<boolean> {
  assertFileName(out);
  const [one, other] = await Promise.all(
    [out, input].map((file) => stat(file, { bigint: true }).catch(() => undefined)),
  );
  return one !== undefined && one.dev === other?.dev && one.ino === other.ino;
}

function assertFileName(out: string): void {
  if (out.trim() !== "" && out !== "-") return;
  throw new InputError("BAD_USAGE", {
    problem: "--out needs the name of a file",
    fix: "For standard output, use --json instead",
  });
}
