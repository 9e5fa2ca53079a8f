import { stat } from "node:fs/promises";

import { InputError } from "../base/errors";

/** Refuses to write a result over the list that it was made from, which even `--force` cannot mean. */
export async function assertNotTheList(out: string | undefined, list: string, kind = "list"): Promise<void> {
  if (out === undefined) return;
  if (out.trim() === "" || out === "-") {
    throw new InputError("BAD_USAGE", {
      problem: "--out needs the name of a file. For standard output, use --json instead",
    });
  }
  const [one, other] = await Promise.all(
    [out, list].map((file) => stat(file, { bigint: true }).catch(() => undefined)),
  );
  if (one !== undefined && one.dev === other?.dev && one.ino === other.ino) {
    throw new InputError("BAD_USAGE", {
      problem: `${out} is the ${kind} itself`,
      fix: "Give --out another name",
    });
  }
}
