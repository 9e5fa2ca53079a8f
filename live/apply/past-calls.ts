/** Finding on the chain the calls that a plan asks for, whoever sent them and with whatever tool. */
import { type Address, parseAddress } from "../../base/address";
import { type Hex, isHex, toQuantity } from "../../base/hex";
import type { OnProgress } from "../../base/progress";
import { readQuantity } from "../../consensus/header-json";
import { fetchLogs } from "../logs";
import { fetchQuantity } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import type { Message } from "../write/prepare";
import { fetchReceipt } from "../write/receipt";

export interface Position {
  readonly block: number;
  readonly index: number;
}

export interface MinedCall extends Message, Position {
  readonly hash: Hex;
}

/** Whole blocks are heavy, so a call that emits nothing is looked for only this far back. */
const MOST_BLOCKS_READ = 5000;
const BLOCKS_AT_ONCE = 256;

export class PastCalls {
  /** For each contract, the transactions that made it emit something. */
  private readonly read = new Map<Address, { toBlock: number; calls: MinedCall[] }>();

  constructor(
    private readonly rpc: RpcClient,
    private readonly fromBlock: number,
    private readonly onProgress: OnProgress | undefined,
  ) {}

  /** Those that made the target emit an event, and so had an effect. Oldest first. */
  async withEvents(wanted: Message, toBlock: number): Promise<MinedCall[]> {
    const { from, to, data } = wanted;
    if (to === undefined) return [];
    const calls = await this.emittersOf(to, toBlock);
    // A multisig is handed the call's data inside that of the transaction.
    const isRelayed = (call: MinedCall): boolean =>
      call.to === from && data !== "0x" && call.data.includes(data.slice(2));
    return calls.filter((call) => isSame(call, wanted) || isRelayed(call));
  }

  /** The first that succeeded after a position, with or without events. */
  async firstAfter(wanted: Message, after: Position, toBlock: number): Promise<MinedCall | undefined> {
    const { rpc } = this;
    const first = Math.max(after.block, toBlock + 1 - MOST_BLOCKS_READ);
    const [earlier, now] = await Promise.all([
      first === 0 ? "0x0" : rpc.tryCall("eth_getTransactionCount", wanted.from, toQuantity(first - 1)),
      fetchQuantity(rpc, "eth_getTransactionCount", wanted.from, toQuantity(toBlock)),
    ]);
    if (now === (readQuantity(earlier) ?? 0n)) return undefined;

    for (let start = first; start <= toBlock; start += BLOCKS_AT_ONCE) {
      const length = Math.min(BLOCKS_AT_ONCE, toBlock + 1 - start);
      const blocks = await Promise.all(Array.from({ length }, (_, index) => this.callsIn(start + index)));
      for (const call of blocks.flat()) {
        const isLater = call.block > after.block || call.index > after.index;
        if (isLater && isSame(call, wanted) && (await fetchReceipt(rpc, call.hash))?.succeeded) return call;
      }
    }
    return undefined;
  }

  async byHash(hash: Hex): Promise<MinedCall> {
    return this.readCall(await this.rpc.call("eth_getTransactionByHash", hash), "eth_getTransactionByHash");
  }

  private async emittersOf(address: Address, toBlock: number): Promise<MinedCall[]> {
    const known = this.read.get(address) ?? { toBlock: this.fromBlock - 1, calls: [] };
    if (known.toBlock >= toBlock) return known.calls;
    const logs = await fetchLogs(
      this.rpc,
      { address, fromBlock: known.toBlock + 1, toBlock },
      this.onProgress,
    );
    const hashes = [...new Set(logs.map(({ transactionHash }) => transactionHash))];
    const calls = [...known.calls, ...(await Promise.all(hashes.map((hash) => this.byHash(hash))))];
    this.read.set(address, { toBlock, calls });
    return calls;
  }

  private async callsIn(number: number): Promise<MinedCall[]> {
    const method = "eth_getBlockByNumber";
    const block = (await this.rpc.call(method, toQuantity(number), true)) as {
      transactions?: unknown;
    } | null;
    if (!Array.isArray(block?.transactions)) throw this.rpc.badAnswer(method);
    return block.transactions.map((json) => this.readCall(json, method));
  }

  private readCall(json: unknown, method: string): MinedCall {
    const { hash, input, ...fields } = (json ?? {}) as Record<string, unknown>;
    const [from, to] = [fields.from, fields.to].map((text) => parseAddress(String(text)));
    const [block, index, valueWei] = [fields.blockNumber, fields.transactionIndex, fields.value].map(
      readQuantity,
    );
    if (!isHex(hash, 32) || !isHex(input) || !from || block === undefined || index === undefined)
      throw this.rpc.badAnswer(method);
    return {
      hash,
      from,
      to,
      data: input.toLowerCase() as Hex,
      valueWei,
      block: Number(block),
      index: Number(index),
    };
  }
}

function isSame(a: Message, b: Message): boolean {
  return a.from === b.from && a.to === b.to && a.data === b.data && (a.valueWei ?? 0n) === (b.valueWei ?? 0n);
}
