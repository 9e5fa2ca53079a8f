/** Finding on the chain the calls that a plan asks for, whoever sent them and with whatever tool. */
import type { Address } from "../../base/address";
import { toQuantity } from "../../base/hex";
import type { OnProgress } from "../../base/progress";
import { readQuantity } from "../../consensus/header-json";
import { RECENT_BLOCKS } from "../lag";
import { fetchLogs } from "../logs";
import { fetchNonce } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import {
  fetchMinedTransaction,
  fetchTransactionsIn,
  isSameCall,
  type MinedTransaction,
  type Position,
} from "../write/mined";
import type { Message } from "../write/prepare";
import { fetchMinedReceipt } from "../write/receipt";

/** Whole blocks are heavy, so a call that emits nothing is looked for only this far back. */
const MOST_BLOCKS_READ = 5000;
const BLOCKS_AT_ONCE = 256;

export class PastCalls {
  /** For each contract, the transactions that made it emit something, as far as logs have been read. */
  private readonly logged = new Map<Address, { toBlock: number; calls: MinedTransaction[] }>();
  private recent = new Map<number, Promise<MinedTransaction[]>>();

  constructor(
    private readonly rpc: RpcClient,
    private readonly fromBlock: number,
    private readonly onProgress: OnProgress | undefined,
  ) {}

  /** Those that made the target emit an event, and so had an effect. Oldest first. */
  async withEvents(wanted: Message, toBlock: number): Promise<MinedTransaction[]> {
    const { from, to, data } = wanted;
    if (to === undefined) return [];
    // A multisig is handed the call's data inside that of the transaction.
    const isWanted = (call: MinedTransaction): boolean =>
      isSameCall(call, wanted) || (call.to === from && data !== "0x" && call.data.includes(data.slice(2)));
    // A node that is behind answers a log query with what it has, and no word of the rest. A block is there or not.
    const firstRecent = Math.max(this.fromBlock, toBlock + 1 - RECENT_BLOCKS);
    const calls = (await this.emittersOf(to, firstRecent - 1)).filter(isWanted);
    for (const call of (await this.recentCalls(firstRecent, toBlock)).filter(isWanted)) {
      const { logs } = await fetchMinedReceipt(this.rpc, call.hash);
      if (logs.some(({ address }) => address === to)) calls.push(call);
    }
    return calls;
  }

  /** The first that succeeded after a position, with or without events. */
  async firstAfter(wanted: Message, after: Position, toBlock: number): Promise<MinedTransaction | undefined> {
    const { rpc } = this;
    const first = Math.max(after.block, toBlock + 1 - MOST_BLOCKS_READ);
    const [earlier, now] = await Promise.all([
      first === 0 ? "0x0" : rpc.tryCall("eth_getTransactionCount", wanted.from, toQuantity(first - 1)),
      fetchNonce(rpc, wanted.from, toBlock),
    ]);
    if (now === Number(readQuantity(earlier) ?? 0)) return undefined;

    for (let start = first; start <= toBlock; start += BLOCKS_AT_ONCE) {
      const numbers = range(start, Math.min(toBlock, start + BLOCKS_AT_ONCE - 1));
      for (const call of (await Promise.all(numbers.map((number) => this.callsIn(number)))).flat()) {
        const isLater = call.block > after.block || call.index > after.index;
        if (isLater && isSameCall(call, wanted) && (await fetchMinedReceipt(rpc, call.hash)).succeeded)
          return call;
      }
    }
    return undefined;
  }

  private async emittersOf(address: Address, toBlock: number): Promise<MinedTransaction[]> {
    const { rpc } = this;
    const known = this.logged.get(address) ?? { toBlock: this.fromBlock - 1, calls: [] };
    if (known.toBlock >= toBlock) return known.calls;
    const logs = await fetchLogs(rpc, { address, fromBlock: known.toBlock + 1, toBlock }, this.onProgress);
    const hashes = [...new Set(logs.map(({ transactionHash }) => transactionHash))];
    const calls = [
      ...known.calls,
      ...(await Promise.all(hashes.map((hash) => fetchMinedTransaction(rpc, hash)))),
    ];
    this.logged.set(address, { toBlock, calls });
    return calls;
  }

  /** These blocks are kept until they are asked for no more. */
  private async recentCalls(first: number, last: number): Promise<MinedTransaction[]> {
    this.recent = new Map(range(first, last).map((number) => [number, this.callsIn(number)]));
    return (await Promise.all(this.recent.values())).flat();
  }

  private callsIn(number: number): Promise<MinedTransaction[]> {
    return this.recent.get(number) ?? fetchTransactionsIn(this.rpc, number);
  }
}

function range(first: number, last: number): number[] {
  return Array.from({ length: last + 1 - first }, (_, index) => first + index);
}
