import { networkDown } from "../../../besu/local/down";
import type { Output } from "../../output";
import { formatStoppedNetwork } from "./format/local";

export async function run(
  [folder = "", ...nodes]: readonly string[],
  _flags: object,
  output: Output,
): Promise<0> {
  const stopped = await networkDown(folder, nodes);
  output.report(stopped.findings);
  output.result(stopped, () => formatStoppedNetwork(stopped));
  return 0;
}
