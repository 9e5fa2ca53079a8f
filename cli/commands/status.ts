import type { CommandDefinition } from "../command";
import { abandonRequests, addStatusFlags, type StatusFlags, statusOptionsFrom } from "../status-flags";

export const command: CommandDefinition<StatusFlags> = {
  path: ["status"],
  summary: "Say why a running chain is slow or stopped; exits with 1 if it has stopped or nodes disagree",
  examples: [
    "quorate status --rpc http://127.0.0.1:8545",
    "quorate status --rpc http://node1:8545 http://node2:8545 --genesis genesis.json",
  ],

  configure: addStatusFlags,

  async run(_positionals, flags, output) {
    const { urls, options } = await statusOptionsFrom(flags);
    const { chainStatus } = await import("../../live/status/watcher");
    const { formatStatus } = await import("../format/status");

    const onProgress = output.progress("Reading the genesis");
    const status = await chainStatus(urls, { ...options, onProgress }).finally(abandonRequests);
    output.result(status, () => formatStatus(status, output.colours));
    return status.verdict === "stalled" || !status.nodesAgree ? 1 : 0;
  },
};
