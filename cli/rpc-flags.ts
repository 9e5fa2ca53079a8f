/** The flags of every command that reads from a running node. */
import type { Command } from "commander";

import type { Address } from "../base/address";
import { InputError } from "../base/errors";
import type { RulesOptions } from "../genesis/load";
import { parseSeconds, parseWholeNumber } from "../input/units";
import type { CopyOptions } from "../live/copy/copy-chain";
import type { RpcClient } from "../live/rpc-client";
import { addRulesFlags, rulesOptionsFrom } from "./rules-flags";

export interface RpcFlags {
  readonly rpc?: string;
  readonly jwtFile?: string;
  readonly rpcTimeout?: string;
  readonly contractAddress?: string;
}

const LONGEST_TIMEOUT_SECONDS = 3600;

export function addRpcFlags(command: Command): Command {
  return command
    .option("--rpc <url>", "a node's HTTP JSON-RPC service; it is only read from")
    .option("--jwt-file <file>", "a file with the node's JWT (default: the variable QUORATE_JWT)")
    .option("--rpc-timeout <seconds>", "how long to wait for each answer (default: 20)")
    .option("--contract-address <address>", "the validator contract, if there is no genesis to name it");
}

/**
 * A client for `--rpc`, if that was given.
 * @param dependants The command's own flags that mean nothing without it, by name.
 */
export async function connect(
  { rpc, jwtFile, rpcTimeout, contractAddress }: RpcFlags,
  dependants: Readonly<Record<string, unknown>> = {},
): Promise<RpcClient | undefined> {
  if (rpc === undefined) {
    const flags = {
      "--jwt-file": jwtFile,
      "--rpc-timeout": rpcTimeout,
      "--contract-address": contractAddress,
    };
    const [stray] = Object.entries<unknown>({ ...flags, ...dependants }).filter(
      ([, value]) => value !== undefined,
    );
    if (stray)
      throw new InputError("BAD_USAGE", {
        problem: `${stray[0]} belongs to --rpc`,
        fix: "Add that, or leave it out",
      });
    return undefined;
  }
  const timeoutSeconds =
    rpcTimeout === undefined ? undefined : Number(parseSeconds(rpcTimeout, "--rpc-timeout"));
  if (timeoutSeconds === 0 || (timeoutSeconds ?? 0) > LONGEST_TIMEOUT_SECONDS) {
    throw new InputError("BAD_USAGE", { problem: "--rpc-timeout must be from one second to one hour" });
  }
  const { RpcClient } = await import("../live/rpc-client");
  return new RpcClient(rpc, { jwtFile, jwt: process.env.QUORATE_JWT?.trim() || undefined, timeoutSeconds });
}

/** A block that a flag names. "latest" is as good as none. */
export function parseBlockFlag(text: string | undefined, flag: string): number | undefined {
  if (text === undefined || text === "latest") return undefined;
  const number = text === "earliest" ? 0 : Number(parseWholeNumber(text, flag));
  if (Number.isSafeInteger(number)) return number;
  throw new InputError("BAD_NUMBER", {
    problem: `${flag} is too large for a block number`,
    fix: "Give the number, not the hash",
  });
}

export async function parseAddressFlag(text: string, flag: string): Promise<Address> {
  const { addressAdvice, checksumDoubt, parseAddress } = await import("../base/address");
  const address = parseAddress(text.trim());
  // Not shown, in case it is a key.
  if (address === undefined) {
    throw new InputError("BAD_ADDRESS", {
      problem: `${flag} has a value of ${text.length} characters that is not an address`,
      fix: addressAdvice(text),
    });
  }
  const doubt = checksumDoubt(text.trim());
  if (doubt) throw new InputError("WRONG_CHECKSUM", { place: flag, problem: doubt });
  return address;
}

/** A URL where a file belongs would be echoed by "Cannot read", password and all. */
export function assertNotUrl(file: string | undefined): void {
  if (file === undefined || !/^\s*[a-z]{2,5}:\/\//i.test(file)) return;
  throw new InputError("BAD_USAGE", {
    problem: "A URL stands where a file is expected",
    fix: "Give a node's URL with --rpc",
  });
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

/** The node and what `copyLiveChain` needs, if `--rpc` was given. */
export async function copySourceFrom(
  flags: CopyFlags,
): Promise<{ rpc: RpcClient; options: CopyOptions } | undefined> {
  const { genesis, block } = flags;
  assertNotUrl(genesis);
  const rpc = await connect(flags, { "--block": block });
  if (rpc === undefined) return undefined;
  const contractAddress = await contractAddressFrom(flags);
  return {
    rpc,
    options: {
      ...rulesOptionsFrom(flags),
      genesis,
      block: parseBlockFlag(block, "--block"),
      contractAddress,
    },
  };
}

export async function contractAddressFrom({ contractAddress }: RpcFlags): Promise<Address | undefined> {
  return contractAddress === undefined ? undefined : parseAddressFlag(contractAddress, "--contract-address");
}
