import type { Address } from "../../../base/address";
import type { NetworkSources } from "../../../besu/local/sources";
import { fetchHeader, fetchHeadNumber } from "../../../live/node-reads";
import type { RpcClient } from "../../../live/rpc-client";
import { requireRpc } from "../../options/rpc";
import { type AllowlistFlags, resolveAllowlistFlags } from "./original-flags";

/** The flags, then what `--network` supplies, then the variables and the defaults of the original tool. */
export async function allowlistFlagsFrom(
  given: AllowlistFlags,
): Promise<ReturnType<typeof resolveAllowlistFlags>> {
  const flags = resolveAllowlistFlags(given, process.env);
  if (given.folder === undefined || given.contractAddress !== undefined) return flags;
  const address = await allowlistOf(await requireRpc(flags), given.folder, given.genesis);
  return { ...flags, contractAddress: address ?? flags.contractAddress };
}

/** The contract that is in charge now. A transition may have replaced the one that the folder was made with. */
async function allowlistOf(
  rpc: RpcClient,
  folder: NetworkSources,
  genesis = folder.genesis,
): Promise<Address | undefined> {
  const { loadAnyGenesis } = await import("../../../genesis/load");
  const { rules } = await loadAnyGenesis(genesis);
  const { header } = await fetchHeader(rpc, await fetchHeadNumber(rpc));
  return rules?.toBuild(header).validatorContract ?? folder.network.chain.contractAddress;
}
