/** The flags of every command that runs real Besu. */
import type { Command } from "commander";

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
