import { type FolderNode } from "../../../besu/local/sources";
import { fetchHeadNumber } from "../../../live/node-reads";
import type { RpcClient } from "../../../live/rpc-client";
import { fetchValidators } from "../../../live/write/validators";
import type { GuardFlags } from "../../flags/write";
import { connectElsewhere, requireRpc } from "../../options/rpc";

export interface Flags extends GuardFlags {
  readonly voterRpc?: readonly string[];
  readonly wait?: string;
}

/** Those of `--voter-rpc`, or else the folder's nodes that answer and are validators now. */
export async function votersFrom(flags: Flags): Promise<RpcClient[]> {
  const [, ...others] = flags.folder?.answering ?? [];
  if (flags.voterRpc !== undefined || others.length === 0) return connectAll(flags, []);
  const rpc = await requireRpc(flags);
  const validators = await fetchValidators(rpc, await fetchHeadNumber(rpc), undefined);
  const voters = others.filter(({ address }) => validators?.includes(address));
  return connectAll(flags, voters);
}

/** Any validator's node of the folder may hold a proposal, also one that has left the set or does not answer. */
export function formerVotersFrom(flags: Flags): Promise<RpcClient[]> {
  const { nodes = [], answering = [] } = flags.folder ?? {};
  const others = nodes.filter(({ role, rpcUrl }) => role === "validator" && rpcUrl !== flags.rpc);
  return connectAll(flags, answering.length > 0 ? others : []);
}

function connectAll(flags: Flags, ofFolder: readonly FolderNode[]): Promise<RpcClient[]> {
  const given = flags.voterRpc?.map((url) => connectElsewhere(url, flags));
  return Promise.all(given ?? ofFolder.map(({ rpcUrl }) => requireRpc({ ...flags, rpc: rpcUrl })));
}
