/** What the commands with `--on-besu` share once they run. */
import type { Besu } from "../besu/find";
import type { BesuOptions } from "../besu/options";
import { formatDuration } from "../rehearsal/words";
import type { Output } from "./output";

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
