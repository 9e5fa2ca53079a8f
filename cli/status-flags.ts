/** The flags that `status` and `monitor` share. */
import type { Command } from "commander";

import { InputError } from "../base/errors";
import type { RulesOptions } from "../genesis/load";
import type { StatusOptions } from "../live/status/watcher";
import { DURATION, parseDuration } from "./duration";
import { assertNotUrl, parseAddressFlag, type RpcFlags } from "./rpc-flags";
import { addRulesFlags, rulesOptionsFrom } from "./rules-flags";

export interface StatusFlags extends Omit<RpcFlags, "rpc">, RulesOptions {
  readonly rpc?: readonly string[];
  readonly genesis?: string;
}

const LINGER_MILLISECONDS = 250;

export function addStatusFlags(command: Command): Command {
  command
    .requiredOption(
      "--rpc <urls...>",
      "the HTTP JSON-RPC service of one node or more; they are only read from",
    )
    .option("--genesis <file>", "the chain's settings; without it, they are worked out from recent headers")
    .option("--contract-address <address>", "the validator contract, if there is no genesis to name it")
    .option("--jwt-file <file>", "a file with the nodes' JWT (default: the variable QUORATE_JWT)")
    .option("--rpc-timeout <seconds>", "how long to wait for each answer (default: 10)");
  return addRulesFlags(command);
}

export async function statusOptionsFrom(
  flags: StatusFlags,
): Promise<{ urls: string[]; options: StatusOptions }> {
  const { rpc = [], genesis, contractAddress, jwtFile, rpcTimeout } = flags;
  const timeoutSeconds = rpcTimeout === undefined ? undefined : parseDuration(rpcTimeout);
  if (rpcTimeout !== undefined && timeoutSeconds === undefined)
    throw new InputError("BAD_USAGE", { problem: `--rpc-timeout must be ${DURATION}` });
  assertNotUrl(genesis);
  return {
    // Only before a scheme, because a password or a query may hold a comma.
    urls: rpc.flatMap((text) => text.split(/[,\s]+(?=https?:\/\/)/i)),
    options: {
      ...rulesOptionsFrom(flags),
      jwt: process.env.QUORATE_JWT?.trim() || undefined,
      jwtFile,
      timeoutSeconds,
      genesis,
      contractAddress:
        contractAddress === undefined
          ? undefined
          : await parseAddressFlag(contractAddress, "--contract-address"),
    },
  };
}

/** Requests to a node that hangs would keep the process long after its work is done. */
export function abandonRequests(): void {
  const leave = (): void => void process.stdout.write("", () => process.exit());
  setTimeout(leave, LINGER_MILLISECONDS).unref();
}
