import type { NetworkSources } from "../../besu/local/sources";
import type { NetworkFolderFlag } from "../flags/network-folder";

/** @param urls Those of `--rpc`. */
export async function networkSourcesFrom(
  { network }: NetworkFolderFlag,
  urls: readonly string[],
): Promise<NetworkSources | undefined> {
  if (network === undefined) return undefined;
  const { networkSources } = await import("../../besu/local/sources");
  return networkSources(network, urls);
}
