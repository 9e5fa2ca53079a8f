import { networkRestart } from "../../../besu/local/restart";
import type { BesuFlags } from "../../flags/besu";
import { requiredBesuFrom } from "../../options/besu";
import type { Output } from "../../output";
import { formatRunningNetwork } from "./format/local";

export async function run(
  [folder = "", ...nodes]: readonly string[],
  flags: BesuFlags,
  output: Output,
): Promise<0> {
  const running = await networkRestart(folder, {
    nodes,
    findBesu: () => requiredBesuFrom(flags, output),
    onProgress: output.progress("Restarting"),
  });
  output.report(running.findings);
  output.result(running, () => formatRunningNetwork(running, folder, output.colours));
  return 0;
}
