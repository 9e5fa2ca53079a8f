/** `--network DIR`, for a command that reads or changes a running chain. */
import type { Command } from "commander";

export interface NetworkFolderFlag {
  readonly network?: string;
}

export function addNetworkFolderFlag(command: Command): Command {
  return command
    .option(
      "--network <folder>",
      "take the URLs, the genesis and the names from a network's folder, in place of --rpc",
    )
    .on("option:network", () => {
      const rpc = command.options.find(({ long }) => long === "--rpc");
      rpc?.makeOptionMandatory(false);
    });
}
