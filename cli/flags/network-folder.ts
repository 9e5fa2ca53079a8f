/** `--network DIR`. It comes with every `--rpc`, and cli/options/network-folder.ts gives it its meaning. */
import type { Command } from "commander";

import type { FolderNode, NetworkSources } from "../../besu/local/sources";

export interface NetworkFolderFlag {
  readonly network?: string;
  /** No flag, but what `--network` has found. The flags that the folder supplies are filled in already. */
  readonly folder?: NetworkSources & {
    /** The nodes that answer and are in sync, if one of them was chosen for `--rpc`. */
    readonly answering: readonly FolderNode[];
    /** Whether the user chose the nodes, and not the folder. */
    readonly isRpcGiven: boolean;
  };
}

/** For a command that has declared `--rpc`. */
export function addNetworkFolderFlag(command: Command): Command {
  const rpc = command.options.find(({ long }) => long === "--rpc");
  return command
    .option(
      "--network <folder>",
      "take the URLs, the genesis and the names from a network's folder, in place of --rpc",
    )
    .on("option:network", () => rpc?.makeOptionMandatory(false));
}
