import type { RpcClient } from "../../../live/rpc-client";
import type { GuardFlags } from "../../flags/write";
import { connectElsewhere } from "../../options/rpc";

export interface Flags extends GuardFlags {
  readonly voterRpc?: readonly string[];
  readonly wait?: string;
}

export function votersFrom(flags: Flags): Promise<RpcClient[]> {
  return Promise.all((flags.voterRpc ?? []).map((url) => connectElsewhere(url, flags)));
}
