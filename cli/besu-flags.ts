/** The flags of every command that runs real Besu. */
import type { Command } from "commander";

import { InputError } from "../base/errors";
import type { Besu } from "../besu/find";
import type { Output } from "./output";

export interface BesuFlags {
  readonly onBesu?: string | boolean;
  readonly downloadBesu?: boolean;
}

/** @param purpose What `--on-besu` does for this command. */
export function addOnBesuFlags(command: Command, purpose = "run it on real Besu too"): Command {
  return command
    .option("--on-besu [path]", `${purpose} (default: the variable QUORATE_BESU, else besu on the path)`)
    .option("--download-besu", "like --on-besu, with the pinned release, which is downloaded if need be");
}

/** The Besu that the flags ask for, if they ask for one. */
export async function besuFrom(flags: BesuFlags, output: Output): Promise<Besu | undefined> {
  return flags.onBesu === undefined && !flags.downloadBesu ? undefined : requiredBesuFrom(flags, output);
}

/** For a command that always runs Besu. */
export async function requiredBesuFrom({ onBesu, downloadBesu }: BesuFlags, output: Output): Promise<Besu> {
  const given = typeof onBesu === "string" ? onBesu : undefined;
  if (given !== undefined && downloadBesu)
    throw new InputError(
      "BAD_USAGE",
      "--on-besu names one Besu, and --download-besu another. Leave one out.",
    );
  const { findBesu } = await import("../besu/find");
  if (!downloadBesu) return findBesu(given);
  const { downloadRelease, pinnedArchive } = await import("../besu/download");
  const archive = pinnedArchive();
  return findBesu(await downloadRelease(archive, output.progress(`Downloading Besu ${archive.version}`)));
}
