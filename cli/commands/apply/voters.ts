import type { RpcClient } from "../../../live/rpc-client";
import type { RpcFlags } from "../../flags/rpc";
import { connectElsewhere, requireRpc } from "../../options/rpc";

/** The nodes of `--voter-rpc`, or else the folder's validators that answer. */
export function votersOf(
  rpc: RpcClient,
  flags: RpcFlags & { readonly voterRpc?: readonly string[] },
): Promise<RpcClient[]> {
  const nodeAt = async (url: string): Promise<RpcClient> =>
    url === flags.rpc ? rpc : connectElsewhere(url, flags);
  const ofFolder = (flags.folder?.answering ?? []).filter(({ role }) => role === "validator");
  return Promise.all(
    flags.voterRpc?.map(nodeAt) ?? ofFolder.map(({ rpcUrl }) => requireRpc({ ...flags, rpc: rpcUrl })),
  );
}
