import { InputError } from "../../base/errors";
import type { Hex } from "../../base/hex";
import { ExtraDataError } from "../../consensus/extra-data";
import { type BftHeader, tryBftHeader } from "../../consensus/seals";
import { fetchHeaderPages } from "../node-reads";
import type { RpcClient } from "../rpc-client";

/** All that it takes to tell whose turns went by. */
export type BlockTurn = Pick<BftHeader, "number" | "timestamp" | "proposer" | "round">;

/** A block with the one before it. */
export interface BlockWithParent<Block extends BlockTurn = BftHeader> {
  readonly header: Block;
  readonly parent: Block;
}

export interface RecentBlocks {
  readonly pinned: BftHeader;
  /** Newest first, from the pinned block. None if that is block 0. */
  readonly steps: readonly BlockWithParent[];
  /** By number: all that BLOCKHASH can reach from the pinned block on. */
  readonly hashes: ReadonlyMap<number, Hex>;
}

const BLOCKHASH_REACH = 256;

export async function fetchRecentBlocks(rpc: RpcClient, number: number): Promise<RecentBlocks> {
  const hashes = new Map<number, Hex>();
  const steps: BlockWithParent[] = [];
  let last: BftHeader | undefined;
  for await (const page of fetchHeaderPages(rpc, Math.max(0, number - BLOCKHASH_REACH), number)) {
    for (const stated of page) {
      const decoded = tryBftHeader(stated.header);
      const header = decoded instanceof ExtraDataError ? undefined : decoded;
      const hash = stated.statedHash ?? header?.hash;
      if (hash) hashes.set(stated.header.number, hash);
      if (header && last) steps.unshift({ header, parent: last });
      last = header;
    }
  }
  if (last) return { pinned: last, steps, hashes };
  const words = {
    problem: `Block ${number} of ${rpc.name} is not a QBFT or IBFT block`,
    fix: "Check that it is the right node",
  };
  throw new InputError("ENGINE_UNSUPPORTED", words);
}

/** The seconds between a block and its parent. */
export function gapOf({ header, parent }: BlockWithParent<BlockTurn>): number {
  return header.timestamp - parent.timestamp;
}
