import { addOnBesuFlags, type BesuFlags, requiredBesuFrom } from "../besu-flags";
import type { CommandDefinition } from "../command";

interface Options extends BesuFlags {
  readonly trial?: boolean;
}

export const command: CommandDefinition<Options> = {
  path: ["network", "up"],
  summary: "Start a folder's nodes as Besu processes on this machine, and wait for blocks",
  examples: [
    "quorate network up network",
    "quorate network up network validator4 --download-besu",
    "quorate network up production --trial",
  ],

  configure(command) {
    command
      .argument("<folder>", "a folder that network create wrote")
      .argument("[nodes...]", "the nodes to start (default: all)")
      .option("--trial", "use stand-in keys and separate data, as a folder for other machines needs");
    addOnBesuFlags(command, "the Besu to run");
  },

  async run([folder = "", ...nodes], flags, output) {
    const { networkUp } = await import("../../besu/local/up");
    const { formatRunningNetwork } = await import("../format/local-network");
    const running = await networkUp(folder, {
      nodes,
      trial: flags.trial,
      findBesu: () => requiredBesuFrom(flags, output),
      onProgress: output.progress("Waiting for blocks"),
    });
    output.report(running.findings);
    output.result(running, () => formatRunningNetwork(running, folder, output.colours));
    return 0;
  },
};
