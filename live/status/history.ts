import { ExtraDataError } from "../../consensus/extra-data";
import { tryBftHeader } from "../../consensus/seals";
import { fetchRecentBlocks, type RecentBlocks } from "../copy/recent-blocks";
import { fetchHeaderPages } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import type { NodeReading } from "./watched-node";

const BLOCKS_KEPT = 256;

/** The recent blocks of a node's chain. If they continue `earlier`, only the new ones are fetched. */
export async function followChain(
  { node, head }: NodeReading,
  earlier: RecentBlocks | undefined,
): Promise<RecentBlocks> {
  if (earlier?.pinned.number === head.number && earlier.hashes.get(head.number) === head.hash) return earlier;
  return (earlier && (await extend(node, earlier, head.number))) ?? fetchRecentBlocks(node, head.number);
}

async function extend(
  rpc: RpcClient,
  earlier: RecentBlocks,
  number: number,
): Promise<RecentBlocks | undefined> {
  let { pinned } = earlier;
  if (number <= pinned.number || number > pinned.number + BLOCKS_KEPT) return undefined;
  const steps = [...earlier.steps];
  const hashes = new Map(earlier.hashes);
  for await (const page of fetchHeaderPages(rpc, pinned.number + 1, number)) {
    for (const stated of page) {
      const header = tryBftHeader(stated.header);
      if (header instanceof ExtraDataError || header.parentHash !== hashes.get(pinned.number))
        return undefined;
      steps.unshift({ header, parent: pinned });
      hashes.set(header.number, stated.statedHash ?? header.hash).delete(header.number - BLOCKS_KEPT - 1);
      pinned = header;
    }
  }
  return { pinned, steps: steps.slice(0, BLOCKS_KEPT), hashes };
}
