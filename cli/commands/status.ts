import type { CommandDefinition } from "../command";
import { addNetworkFolderFlag, type NetworkFolderFlag, networkSourcesFrom } from "../network-folder-flag";
import { abandonRequests, addStatusFlags, type StatusFlags, statusOptionsFrom } from "../status-flags";

export const command: CommandDefinition<StatusFlags & NetworkFolderFlag> = {
  path: ["status"],
  summary: "Say why a running chain is slow or stopped; exits with 1 if it has stopped or nodes disagree",
  examples: [
    "quorate status --rpc http://127.0.0.1:8545",
    "quorate status --rpc http://node1:8545 http://node2:8545 --genesis genesis.json",
    "quorate status --network network",
  ],

  configure(command) {
    addNetworkFolderFlag(addStatusFlags(command));
  },

  async run(_positionals, flags, output) {
    const { urls, options } = await statusOptionsFrom(flags);
    const sources = await networkSourcesFrom(flags, urls);
    const ask = sources
      ? (await import("../../besu/local/named-status")).networkStatus.bind(undefined, sources)
      : (await import("../../live/status/watcher")).chainStatus;
    const { formatStatus } = await import("../format/status");

    const onProgress = output.progress("Reading the genesis");
    const status = await ask(urls, { ...options, onProgress }).finally(abandonRequests);
    output.result(status, () => formatStatus(status, output.colours));
    return status.verdict === "stalled" || !status.nodesAgree ? 1 : 0;
  },
};
