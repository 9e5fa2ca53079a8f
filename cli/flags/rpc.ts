/** The flags of every command that reads from a running node. */
import type { Command } from "commander";

import type { RulesOptions } from "../../genesis/load";
import { type NetworkFolderFlag, addNetworkFolderFlag } from "./network-folder";
import { addRulesFlags } from "./rules";

export interface RpcFlags extends NetworkFolderFlag {
  readonly rpc?: string;
  readonly jwtFile?: string;
  readonly rpcTimeout?: string;
  readonly contractAddress?: string;
}

/** @param isMany Whether the command takes any number of nodes. */
export function addRpcFlags(command: Command, isMany = false): Command {
  if (isMany)
    command.option(
      "--rpc <urls...>",
      "the HTTP JSON-RPC service of one node or more; they are only read from",
    );
  else command.option("--rpc <url>", "a node's HTTP JSON-RPC service; it is only read from");
  return addNetworkFolderFlag(command)
    .option("--jwt-file <file>", "a file with the node's JWT (default: the variable QUORATE_JWT)")
    .option("--rpc-timeout <seconds>", "how long to wait for each answer (default: 20)")
    .option("--contract-address <address>", "the validator contract, if there is no genesis to name it");
}

export interface CopyFlags extends RpcFlags, RulesOptions {
  readonly genesis?: string;
  readonly block?: string;
}

/** For a command that works on a genesis, or on a copy of a running chain. It declares `--genesis` itself. */
export function addCopyFlags(command: Command): Command {
  addRpcFlags(command).option("--block <number>", "the block to copy the chain at (default: the newest)");
  return addRulesFlags(command);
}
