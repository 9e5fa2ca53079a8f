import type { CommandDefinition } from "../command";

export const command: CommandDefinition<object> = {
  path: ["network", "down"],
  summary: "Stop the nodes that network up started, and keep their data",
  examples: ["quorate network down network", "quorate network down network validator4"],

  configure(command) {
    command
      .argument("<folder>", "a folder that network up is running")
      .argument("[nodes...]", "the nodes to stop (default: all)");
  },

  async run([folder = "", ...nodes], _flags, output) {
    const { networkDown } = await import("../../besu/local/down");
    const { formatStoppedNetwork } = await import("../format/local-network");
    const stopped = await networkDown(folder, nodes);
    output.report(stopped.findings);
    output.result(stopped, () => formatStoppedNetwork(stopped));
    return 0;
  },
};
