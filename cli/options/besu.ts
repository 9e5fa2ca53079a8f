/** What the commands with `--on-besu` share once they run. */
import { InputError } from "../../base/errors";
import type { Besu } from "../../besu/find";
import type { BesuOptions } from "../../besu/options";
import { formatDuration } from "../../rehearsal/words";
import type { BesuFlags } from "../flags/besu";
import type { Output } from "../output";

/** A run takes minutes, and a line every two seconds would fill a log. */
const SECONDS_BETWEEN_LINES = 10;

export function besuOptionsFor(
  besu: Besu,
  { debug }: { readonly debug?: boolean },
  output: Output,
): BesuOptions {
  let label = "";
  const bar = output.progress(() => label, SECONDS_BETWEEN_LINES);
  return {
    besu,
    onBesuProgress(activity, done, total) {
      label = done >= total ? "On Besu" : `On Besu, ${activity}, about ${formatDuration(total - done)} left`;
      bar(done, total);
    },
    onKeep: debug
      ? (folder) => process.stderr.write(`Besu's data and logs are kept in ${folder}\n`)
      : undefined,
  };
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
  const { findBesu } = await import("../../besu/find");
  if (!downloadBesu) return findBesu(given);
  const { downloadRelease, pinnedArchive } = await import("../../besu/download");
  const archive = pinnedArchive();
  return findBesu(await downloadRelease(archive, output.progress(`Downloading Besu ${archive.version}`)));
}
