/** The flags of every command that runs real Besu. */
import type { Command } from "commander";

import { InputError } from "../base/errors";
import type { Besu } from "../besu/find";
import type { Output } from "./output";

export interface BesuFlags {
  readonly onBesu?: string | boolean;
  readonly downloadBesu?: boolean;
  readonly record?: string;
}

/** @param purpose What `--on-besu` does for this command. */
export function addOnBesuFlags(command: Command, purpose = "run it on real Besu too"): Command {
  return command
    .option("--on-besu [path]", `${purpose} (default: the variable QUORATE_BESU, else besu on the path)`)
    .option("--download-besu", "like --on-besu, with the pinned release, which is downloaded if need be");
}

export function addRecordFlag(command: Command): Command {
  return command.option(
    "--record <file>",
    "with --on-besu: write down all that the nodes did, for a bug report",
  );
}

/** The Besu that the flags ask for, if they ask for one. */
export async function besuFrom(flags: BesuFlags, output: Output): Promise<Besu | undefined> {
  if (flags.onBesu !== undefined || flags.downloadBesu) return requiredBesuFrom(flags, output);
  if (flags.record === undefined) return undefined;
  throw new InputError("BAD_USAGE", {
    problem: "--record writes down what real Besu did",
    fix: "Add --on-besu, or leave it out",
  });
}

/** For a command that always runs Besu. */
export async function requiredBesuFrom({ onBesu, downloadBesu }: BesuFlags, output: Output): Promise<Besu> {
  const given = typeof onBesu === "string" ? onBesu : undefined;
  if (given !== undefined && downloadBesu)
    throw new InputError("BAD_USAGE", {
      problem: "--on-besu names one Besu, and --download-besu another",
      fix: "Leave one out",
    });
  const { findBesu } = await import("../besu/find");
  if (!downloadBesu) return findBesu(given);
  const { downloadRelease, pinnedArchive } = await import("../besu/download");
  const archive = pinnedArchive();
  return findBesu(await downloadRelease(archive, output.progress(`Downloading Besu ${archive.version}`)));
}
