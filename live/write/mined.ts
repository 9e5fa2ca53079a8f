/** Transactions as blocks hold them. */
import { type Address, parseAddress } from "../../base/address";
import { type Hex, isHex, toQuantity } from "../../base/hex";
import { readQuantity } from "../../consensus/header-json";
import { blockMissing } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import type { Message } from "./prepare";

export interface Position {
  readonly block: number;
  readonly index: number;
}

export interface MinedTransaction extends Message, Position {
  readonly hash: Hex;
  readonly nonce: number;
}

export function isSameCall(a: Message, b: Message): boolean {
  const [one, other] = [a, b].map(({ from, to, data, valueWei = 0n }) =>
    [from, to, data, valueWei].join().toLowerCase(),
  );
  return one === other;
}

export async function fetchTransactionsIn(rpc: RpcClient, number: number): Promise<MinedTransaction[]> {
  const method = "eth_getBlockByNumber";
  const block = (await rpc.call(method, toQuantity(number), true)) as { transactions?: unknown } | null;
  if (block === null) throw blockMissing(rpc, number);
  if (!Array.isArray(block.transactions)) throw rpc.badAnswer(method);
  return block.transactions.map((json) => readMined(rpc, json, method));
}

/** For a transaction that is known to be in a block. */
export async function fetchMinedTransaction(rpc: RpcClient, hash: Hex): Promise<MinedTransaction> {
  const method = "eth_getTransactionByHash";
  const json = await rpc.lag.outwait(
    () => rpc.call(method, hash) as Promise<{ blockNumber?: unknown } | null>,
    (answer) => Boolean(answer?.blockNumber),
  );
  return readMined(rpc, json, method);
}

export interface NonceUse {
  /** The earliest block by which the nonce is known to have been used. */
  readonly block: number;
  /** Absent if the node lacks the older state that would show which block holds it. */
  readonly transaction: MinedTransaction | undefined;
}

/** What used a nonce that is used at block `head`. It goes by the sender's count at earlier blocks, and needs no index. */
export async function findNonceUse(
  rpc: RpcClient,
  from: Address,
  nonce: number,
  head: number,
): Promise<NonceUse> {
  // State that is gone reads as 0, as it does on Besu, so only the block's own content is taken as proof.
  const isUsedAt = async (block: number): Promise<boolean> =>
    block >= 0 &&
    (readQuantity(await rpc.tryCall("eth_getTransactionCount", from, toQuantity(block))) ?? 0n) > nonce;
  let [unused, used] = [head - 1, head];
  while (await isUsedAt(unused)) [unused, used] = [Math.max(-1, unused - 2 * (used - unused)), unused];
  while (used - unused > 1) {
    const middle = Math.floor((unused + used) / 2);
    if (await isUsedAt(middle)) used = middle;
    else unused = middle;
  }
  const transactions = await fetchTransactionsIn(rpc, used);
  return { block: used, transaction: transactions.find((one) => one.from === from && one.nonce === nonce) };
}

function readMined(rpc: RpcClient, json: unknown, method: string): MinedTransaction {
  const { hash, input, ...fields } = (json ?? {}) as Record<string, unknown>;
  const [from, to] = [fields.from, fields.to].map((text) => parseAddress(String(text)));
  const numbers = [fields.blockNumber, fields.transactionIndex, fields.nonce, fields.value];
  const [block, index, nonce, valueWei] = numbers.map(readQuantity);
  if (!isHex(hash, 32) || !isHex(input) || !from || [block, index, nonce].includes(undefined))
    throw rpc.badAnswer(method);
  const data = input.toLowerCase() as Hex;
  return { hash, from, to, data, valueWei, block: Number(block), index: Number(index), nonce: Number(nonce) };
}
