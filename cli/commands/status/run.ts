import { chainStatus } from "../../../live/status/watcher";
import type { NetworkFolderFlag } from "../../flags/network-folder";
import type { StatusFlags } from "../../flags/status";
import { networkSourcesFrom } from "../../options/network-folder";
import { abandonRequests, statusOptionsFrom } from "../../options/status";
import type { Output } from "../../output";
import { formatStatus } from "./format";

export async function run(
  _positionals: readonly string[],
  flags: StatusFlags & NetworkFolderFlag,
  output: Output,
): Promise<0 | 1> {
  const { urls, options } = statusOptionsFrom(flags);
  const sources = await networkSourcesFrom(flags, urls);
  const ask = sources
    ? (await import("../../../besu/local/named-status")).networkStatus.bind(undefined, sources)
    : chainStatus;

  const onProgress = output.progress("Reading the genesis");
  const status = await ask(urls, { ...options, onProgress }).finally(abandonRequests);
  output.result(status, () => formatStatus(status, output.colours));
  return status.verdict === "stalled" || !status.nodesAgree ? 1 : 0;
}
