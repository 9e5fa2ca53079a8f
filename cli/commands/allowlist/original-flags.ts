/** The flags and variables of the original allowlist tool, which `quorate allowlist` takes beside our own. */
import { type Command, Option } from "commander";

import { InputError } from "../../../base/errors";
import { DEFAULT_ALLOWLIST_ADDRESS } from "../../../sets/addresses";
import type { WriteFlags } from "../../flags/write";

export interface AllowlistFlags extends WriteFlags {
  readonly url?: string;
}

const DEFAULT_URL = "http://localhost:8545";
const PREFIX = "ALLOWLIST_";

/** Reads take the key and the chain id too, and ignore them, since scripts pass the same flags to every command. */
export function addOriginalFlags(command: Command): Command {
  return command
    .option("-u, --url <url>", `the same as --rpc (default: ${DEFAULT_URL})`)
    .option("-a, --contractAddress <address>", "the same as --contract-address (default: 0x…7777)")
    .option("-i, --chainId <id>", "the same as --chain-id (default: the node's)")
    .option("-p, --privateKey <key>", "the sender's key; a process list shows it, so prefer --key-file")
    .addOption(new Option("--private-key <key>").hideHelp());
}

/** Fills in what the flags leave open from `ALLOWLIST_` variables, and then from the original's defaults. */
export function resolveAllowlistFlags(
  flags: AllowlistFlags,
  environment: NodeJS.ProcessEnv,
): WriteFlags & { readonly contractAddress: string } {
  // The original reads ALLOWLIST_CHAIN_ID, ALLOWLIST_chainId and ALLOWLIST_I alike.
  const variable = (...names: string[]): string | undefined =>
    Object.entries(environment).find(
      ([key, value]) =>
        value &&
        key.startsWith(PREFIX) &&
        names.includes(key.slice(PREFIX.length).replaceAll("_", "").toLowerCase()),
    )?.[1];
  if (flags.url !== undefined && flags.rpc !== undefined && flags.url !== flags.rpc) {
    throw new InputError("BAD_USAGE", { problem: "--url and --rpc each name a node", fix: "Give one" });
  }
  const hasOtherKey = (flags.keyFile ?? flags.keystore ?? flags.signerUrl) !== undefined;
  return {
    ...flags,
    rpc: flags.rpc ?? flags.url ?? variable("url", "u") ?? DEFAULT_URL,
    contractAddress: flags.contractAddress ?? variable("contractaddress", "a") ?? DEFAULT_ALLOWLIST_ADDRESS,
    chainId: flags.chainId ?? variable("chainid", "i"),
    privateKey: flags.privateKey ?? (hasOtherKey ? undefined : variable("privatekey", "p")),
  };
}
