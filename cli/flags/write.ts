/** The flags of every command that changes a running chain. */
import type { Command } from "commander";

import type { RulesOptions } from "../../genesis/load";
import { collect } from "../command";
import { type NetworkFolderFlag } from "./network-folder";
import { addRpcFlags, type RpcFlags } from "./rpc";
import { addRulesFlags } from "./rules";

export interface KeyFlags extends NetworkFolderFlag {
  readonly keyFile?: string;
  readonly keystore?: string;
  readonly passwordFile?: string;
  readonly signerUrl?: string;
  readonly from?: string;
  /** Not declared here, since a process list shows it. It is for commands that must take an older tool's flags. */
  readonly privateKey?: string;
}

export interface ManyKeyFlags extends Omit<KeyFlags, "keyFile" | "keystore" | "privateKey"> {
  readonly keyFile?: readonly string[];
  readonly keystore?: readonly string[];
}

export function addKeyFlags(command: Command): Command {
  return command
    .option(
      "--key-file <file>",
      "a file with the sender's private key (default: the variable QUORATE_PRIVATE_KEY)",
    )
    .option("--keystore <file>", "the sender's encrypted keystore")
    .option("--password-file <file>", "its password (default: QUORATE_KEYSTORE_PASSWORD, or else a prompt)")
    .option("--signer-url <url>", "a Web3Signer that holds the sender's key")
    .option("--from <address>", "the sender: chooses among a signer's keys, or stands in for a key");
}

/** For a command that acts for several accounts: makes its flags {@link ManyKeyFlags}. */
export function allowManyKeys(command: Command): Command {
  for (const option of command.options) {
    if (option.long !== "--key-file" && option.long !== "--keystore") continue;
    option.argParser(collect).description += "; may be repeated";
  }
  return command;
}

export interface GuardFlags extends RpcFlags, RulesOptions {
  readonly genesis?: string;
  readonly candidateRpc?: readonly string[];
  readonly assumeOnline?: boolean;
  readonly allowHalt?: boolean;
  readonly yes?: boolean;
  readonly dryRun?: boolean;
}

export interface SendFlags extends GuardFlags, KeyFlags {
  readonly chainId?: string;
  readonly gasPrice?: string;
  readonly wait?: string;
}

export interface WriteFlags extends SendFlags {
  readonly gasLimit?: string;
  readonly nonce?: string;
  readonly unsigned?: string;
  readonly force?: boolean;
}

/** For a change that needs no key, such as a header vote. It has the flags of `addRpcFlags`. */
export function addGuardFlags(command: Command): Command {
  addRpcFlags(command);
  const rpcFlag = command.options.find(({ long }) => long === "--rpc");
  if (rpcFlag) rpcFlag.description = "a node's HTTP JSON-RPC service";
  return addRulesFlags(command)
    .option("--genesis <file>", "the chain's genesis, for a rehearsal with its real settings")
    .option("--candidate-rpc <url>", "a new validator's node, to be probed; may be repeated", collect)
    .option(
      "--assume-online",
      "vouch for what cannot be checked: that the validators' nodes run, and reach each other",
    )
    .option("--dry-run", "rehearse, and send nothing")
    .option(
      "--yes",
      "go on without asking when no margin is left or something is in doubt, but never into a halt",
    )
    .option("--allow-halt", "go on even if the chain would halt");
}

export function addSendFlags(command: Command): Command {
  return addKeyFlags(addGuardFlags(command))
    .option("--chain-id <id>", "refuse a node of any other chain")
    .option("--gas-price <amount>", 'in wei, or such as "2 gwei" (default: what the node suggests)')
    .option("--wait <seconds>", "how long to wait for a block (default: 120)");
}

/** All the flags of a command that sends a transaction. */
export function addWriteFlags(command: Command): Command {
  return addSendFlags(command)
    .option("--gas-limit <gas>", "(default: the node's estimate, with a margin)")
    .option("--nonce <number>", "replace the waiting transaction that has this nonce")
    .option("--unsigned <file>", "write the transaction there for a wallet or multisig, and send nothing")
    .option("--force", "replace that file if it has other content");
}
