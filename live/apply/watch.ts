/** Waiting on a real chain. */
import type { Address } from "../../base/address";
import { QuorateError } from "../../base/errors";
import { ExtraDataError } from "../../consensus/extra-data";
import { type BftHeader, tryBftHeader } from "../../consensus/seals";
import { NodeError } from "../endpoint";
import { fetchHeaderPages, fetchHeadNumber } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import { poll } from "../write/deliver";

export class BlockWatch {
  /** @param patienceSeconds How long a chain may go without a block. */
  constructor(
    private readonly rpc: RpcClient,
    private readonly patienceSeconds: number,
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
    const fact = `No block has followed block ${number} in ${patienceSeconds} s, so the plan goes no further.`;
    throw (
      fault ??
      new QuorateError("CHAIN_NOT_ADVANCING", {
        problem: fact,
        fix: 'Find out why with "quorate status", then run this again',
      })
    );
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
  async silentAmong(validators: readonly Address[], first: number, last: number): Promise<Address[]> {
    const silent = new Set(validators);
    await this.find(first, last, ({ proposer }) => silent.delete(proposer) && silent.size === 0);
    return [...silent];
  }
}
