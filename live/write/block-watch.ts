/** Waiting on a real chain. */
import type { Address } from "../../base/address";
import type { QuorateError } from "../../base/errors";
import type { OnProgress } from "../../base/progress";
import { ExtraDataError } from "../../consensus/extra-data";
import { type BftHeader, tryBftHeader } from "../../consensus/seals";
import { NodeError } from "../endpoint";
import { fetchHeaderPages, fetchHeadNumber } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import { poll } from "./deliver";

/** A validator that runs has a turn in each round of the set. It gets two, and a block to spare. */
export function blocksToPropose(validatorCount: number): number {
  return 2 * validatorCount + 1;
}

export class BlockWatch {
  /**
   * @param patienceSeconds How long a chain may go without a block.
   * @param stalledAfter What is thrown if none follows this one in that time.
   */
  constructor(
    private readonly rpc: RpcClient,
    private readonly patienceSeconds: number,
    private readonly stalledAfter: (block: number) => QuorateError,
  ) {}

  /** Resolves to the head, once that is past block `number`. Throws if no block comes. */
  async past(number: number): Promise<number> {
    const { rpc, patienceSeconds } = this;
    let fault: NodeError | undefined;
    const head = await poll(patienceSeconds, async () => {
      try {
        const newest = await fetchHeadNumber(rpc);
        fault = undefined;
        return newest > number ? newest : undefined;
      } catch (error) {
        if (!(error instanceof NodeError)) throw error;
        fault = error;
        return undefined;
      }
    });
    if (head !== undefined) return head;
    throw fault ?? this.stalledAfter(number);
  }

  /** The first header from block `first` to block `last` that passes `test`. It waits for those still to come. */
  async find(
    first: number,
    last: number,
    test: (header: BftHeader) => boolean,
  ): Promise<BftHeader | undefined> {
    for (let next = first; next <= last;) {
      const end = Math.min(last, await this.past(next - 1));
      for await (const page of fetchHeaderPages(this.rpc, next, end)) {
        for (const stated of page) {
          const header = tryBftHeader(stated.header);
          if (!(header instanceof ExtraDataError) && test(header)) return header;
        }
      }
      next = end + 1;
    }
    return undefined;
  }

  /** Those of `validators` that propose none of the blocks from `first` to `last`. */
  async silentAmong(
    validators: readonly Address[],
    first: number,
    last: number,
    onProgress?: OnProgress,
  ): Promise<Address[]> {
    const silent = new Set(validators);
    if (silent.size === 0) return [];
    const total = last + 1 - first;
    await this.find(first, last, ({ number, proposer }) => {
      onProgress?.(number - first, total);
      return silent.delete(proposer) && silent.size === 0;
    });
    onProgress?.(total, total);
    return [...silent];
  }
}
