import { chainStatus } from "../../../live/status/watcher";
import type { StatusFlags } from "../../flags/status";
import { abandonRequests, statusOptionsFrom } from "../../options/status";
import type { Output } from "../../output";
import { formatStatus } from "./format";

export async function run(
  _positionals: readonly string[],
  flags: StatusFlags,
  output: Output,
): Promise<0 | 1> {
  const { urls, options } = statusOptionsFrom(flags);
  const ask = flags.folder
    ? (await import("../../../besu/local/named-status")).networkStatus.bind(undefined, flags.folder)
    : chainStatus;

  const onProgress = output.progress("Reading the genesis");
  const status = await ask(urls, { ...options, onProgress }).finally(abandonRequests);
  output.result(status, () => formatStatus(status, output.colours));
  return status.verdict === "stalled" || !status.nodesAgree ? 1 : 0;
}
