/** The flags that `status` and `monitor` share. */
import type { Command } from "commander";

import type { RulesOptions } from "../../genesis/load";
import { addNetworkFolderFlag } from "./network-folder";
import type { RpcFlags } from "./rpc";
import { addRulesFlags } from "./rules";

export interface StatusFlags extends Omit<RpcFlags, "rpc">, RulesOptions {
  readonly rpc?: readonly string[];
  readonly genesis?: string;
}

export function addStatusFlags(command: Command): Command {
  command.requiredOption(
    "--rpc <urls...>",
    "the HTTP JSON-RPC service of one node or more; they are only read from",
  );
  addNetworkFolderFlag(command)
    .option("--genesis <file>", "the chain's settings; without it, they are worked out from recent headers")
    .option("--contract-address <address>", "the validator contract, if there is no genesis to name it")
    .option("--jwt-file <file>", "a file with the nodes' JWT (default: the variable QUORATE_JWT)")
    .option("--rpc-timeout <seconds>", "how long to wait for each answer (default: 10)");
  return addRulesFlags(command);
}

export function addLogFlag(command: Command): Command {
  const rpc = command.options.find(({ long }) => long === "--rpc");
  return command
    .option("--log <files...>", "Besu's log files, in any of its formats, also gzipped; - is standard input")
    .on("option:log", () => rpc?.makeOptionMandatory(false));
}

export const DEFAULT_LISTEN_ADDRESS = "127.0.0.1:9443";
