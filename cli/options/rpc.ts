/** From the flags that name a node to a client for it. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { parseCheckedAddress } from "../../input/checked-address";
import { parseDuration } from "../../input/units";
import type { RpcClient, RpcClientOptions } from "../../live/rpc-client";
import type { RpcFlags } from "../flags/rpc";
import { ifGiven } from "./values";

const LONGEST_TIMEOUT_SECONDS = 3600;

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
  return openClient(rpc, endpointOptionsFrom({ jwtFile, rpcTimeout }));
}

export function endpointOptionsFrom({ jwtFile, rpcTimeout }: RpcFlags): RpcClientOptions {
  const timeoutSeconds = rpcTimeout === undefined ? undefined : parseDuration(rpcTimeout, "--rpc-timeout");
  if (timeoutSeconds === 0 || (timeoutSeconds ?? 0) > LONGEST_TIMEOUT_SECONDS) {
    throw new InputError("BAD_USAGE", { problem: "--rpc-timeout must be above zero, and at most one hour" });
  }
  return { jwtFile, jwt: process.env.QUORATE_JWT?.trim() || undefined, timeoutSeconds };
}

export function contractAddressFrom({
  contractAddress,
}: Pick<RpcFlags, "contractAddress">): Address | undefined {
  return ifGiven(contractAddress, (text) => parseCheckedAddress(text, "--contract-address"));
}

export async function requireRpc(flags: RpcFlags): Promise<RpcClient> {
  const rpc = await connect(flags);
  if (rpc) return rpc;
  throw new InputError("BAD_USAGE", {
    problem: "No node was named",
    fix: "Give its URL with --rpc, or its folder with --network",
  });
}

/** A client for another member's node. The JWT is for `--rpc` alone, so it is not handed on. */
export async function connectElsewhere(url: string, { rpcTimeout }: RpcFlags): Promise<RpcClient> {
  const timeoutSeconds = ifGiven(rpcTimeout, (text) => parseDuration(text, "--rpc-timeout"));
  return openClient(url, { timeoutSeconds });
}

/** Several commands can do without a node, and then load no client. */
async function openClient(url: string, options: RpcClientOptions): Promise<RpcClient> {
  return new (await import("../../live/rpc-client")).RpcClient(url, options);
}
