import { DEFAULT_TIMEOUT_SECONDS } from "../../../live/status/watched-node";
import { chainStatus } from "../../../live/status/watcher";
import type { StatusFlags } from "../../flags/status";
import { abandoningAfter, statusOptionsFrom } from "../../options/status";
import type { Output } from "../../output";
import { formatStatus } from "./format";
import { recoverCommand } from "./next";

export async function run(
  _positionals: readonly string[],
  flags: StatusFlags & { readonly log?: readonly string[] },
  output: Output,
): Promise<0 | 1> {
  const { urls, options } = statusOptionsFrom(flags);
  const ask = flags.folder
    ? (await import("../../../besu/local/named-status")).networkStatus.bind(undefined, flags.folder)
    : chainStatus;

  const onProgress = output.progress(flags.log ? "Reading the files" : "Reading the genesis");
  const asking = ask(urls, { ...options, logs: flags.log, onProgress });
  const status = await abandoningAfter(options.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS, asking);
  const next = recoverCommand(status, urls, flags);
  output.result({ ...status, next }, () => [
    ...formatStatus(status, output.colours),
    ...(next ? ["", "To work out what restarts it, and rehearse that:", `  ${next}`] : []),
  ]);
  return status.verdict === "stalled" || !status.nodesAgree ? 1 : 0;
}
