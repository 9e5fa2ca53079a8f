import { addOnBesuFlags, type BesuFlags, requiredBesuFrom } from "../besu-flags";
import type { CommandDefinition } from "../command";

export const command: CommandDefinition<BesuFlags> = {
  path: ["network", "restart"],
  summary:
    "Restart the nodes that network up started, one at a time; exits with 1 if the chain cannot spare one",
  examples: ["quorate network restart network", "quorate network restart network validator2 rpc1"],

  configure(command) {
    command
      .argument("<folder>", "a folder that network up is running")
      .argument("[nodes...]", "the nodes to restart (default: all that were left running)");
    addOnBesuFlags(command, "the Besu to run");
  },

  async run([folder = "", ...nodes], flags, output) {
    const { networkRestart } = await import("../../besu/local/restart");
    const { formatRunningNetwork } = await import("../format/local-network");
    const running = await networkRestart(folder, {
      nodes,
      findBesu: () => requiredBesuFrom(flags, output),
      onProgress: output.progress("Restarting"),
    });
    output.report(running.findings);
    output.result(running, () => formatRunningNetwork(running, folder, output.colours));
    return 0;
  },
};
