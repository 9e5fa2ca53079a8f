import { networkUp } from "../../../besu/local/up";
import type { BesuFlags } from "../../flags/besu";
import { requiredBesuFrom } from "../../options/besu";
import type { Output } from "../../output";
import { formatRunningNetwork } from "./format/local";

interface Options extends BesuFlags {
  readonly trial?: boolean;
}

export async function run(
  [folder = "", ...nodes]: readonly string[],
  flags: Options,
  output: Output,
): Promise<0> {
  const running = await networkUp(folder, {
    nodes,
    trial: flags.trial,
    findBesu: () => requiredBesuFrom(flags, output),
    onProgress: output.progress("Waiting for blocks"),
  });
  output.report(running.findings);
  output.result(running, () => formatRunningNetwork(running, folder, output.colours));
  return 0;
}
