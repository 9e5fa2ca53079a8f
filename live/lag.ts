/**
 * A URL may lead to a load balancer, so any two requests may reach different nodes, and some of those are behind.
 * An answer that lacks a block which the same URL has just shown is from such a node, and is asked for again.
 */
import { setTimeout as sleep } from "node:timers/promises";

import { readQuantity } from "../consensus/header-json";

/** Every node that serves requests is taken to have the blocks older than this, and the state of the newer ones. */
export const RECENT_BLOCKS = 100;

/** In units of the client's retry delay, which makes 14 s in all by default. The next node may have it, so they start short. */
const PAUSES = [1 / 8, 1 / 4, 1 / 2, 1, 2, ...Array<number>(13).fill(4)];

/** Which parameter of a method names a block. */
const BLOCK_PARAMETER: Readonly<Record<string, number>> = {
  eth_getBlockByNumber: 0,
  qbft_getValidatorsByBlockNumber: 0,
  eth_call: 1,
  eth_estimateGas: 1,
  eth_getBalance: 1,
  eth_getCode: 1,
  eth_getTransactionCount: 1,
  eth_getStorageAt: 2,
};

export class NodeLag {
  /** The highest that any answer has shown. */
  newestBlock = 0;

  constructor(private readonly retryDelayMilliseconds: number) {}

  note(method: string, params: readonly unknown[], result: unknown): void {
    const { number, blockNumber } = Object(result) as Record<string, unknown>;
    const isHead = method === "eth_getBlockByNumber" && params[0] === "latest";
    const shown = method === "eth_blockNumber" ? result : isHead ? number : blockNumber;
    this.newestBlock = Math.max(this.newestBlock, Number(readQuantity(shown) ?? 0));
  }

  /** Whether a call names a block that one node has shown, and that another may still lack. */
  namesRecentBlock(method: string, params: readonly unknown[]): boolean {
    const block = readQuantity(params[BLOCK_PARAMETER[method] ?? -1]);
    return block !== undefined && block <= this.newestBlock && block >= this.newestBlock - RECENT_BLOCKS;
  }

  /** Asks until the answer `isCurrent`, or a node that is behind has had time to catch up. Resolves to the last answer. */
  async outwait<Answer>(ask: () => Promise<Answer>, isCurrent: (answer: Answer) => boolean): Promise<Answer> {
    let answer = await ask();
    for (const pause of PAUSES) {
      if (isCurrent(answer)) break;
      await sleep(pause * this.retryDelayMilliseconds);
      answer = await ask();
    }
    return answer;
  }
}
