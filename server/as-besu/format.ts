/** The simulator's JSON, with the fields that Besu adds and without those that it leaves out. */
import { type Hex, toQuantity } from "../../base/hex";
import type { Block } from "../../simulator/block";
import type { Chain, MinedTransaction } from "../../simulator/chain";
import type { SentTransaction } from "../../simulator/receipt";
import { formatBlock, formatReceipt, formatTransaction, type Json } from "../../simulator/rpc/format";

export function besuBlock(chain: Chain, block: Block, withTransactions: boolean): Json {
  const json = formatBlock(chain, block, false);
  if (withTransactions)
    json.transactions = block.receipts.map((receipt) => besuMinedTransaction(chain, { block, receipt }));
  return json;
}

export function besuMinedTransaction(chain: Chain, mined: MinedTransaction): Json {
  return besuTransaction(chain, mined.receipt.transaction, mined);
}

export function besuTransaction(chain: Chain, transaction: SentTransaction, mined?: MinedTransaction): Json {
  const json = formatTransaction(chain, transaction, mined);
  json.blockTimestamp = mined ? toQuantity(mined.block.timestamp) : null;
  if (json.chainId === null) delete json.chainId;
  return json;
}

/** A transaction as the methods about the pool show it. */
export function besuPooledTransaction(chain: Chain, transaction: SentTransaction): Json {
  const publicKey = transaction.isImpersonated ? undefined : transaction.body.getSenderPublicKey();
  return {
    ...besuTransaction(chain, transaction),
    publicKey: publicKey && `0x${Buffer.from(publicKey).toString("hex")}`,
    raw: transaction.raw,
  };
}

export function besuReceipt(
  chain: Chain,
  mined: MinedTransaction,
  revertReasons: ReadonlyMap<Hex, Hex> | undefined,
): Json {
  const json = formatReceipt(chain, mined);
  json.logs = besuLogs(chain, json.logs as Json[]);
  const revertReason = revertReasons?.get(mined.receipt.transaction.hash);
  return revertReason === undefined ? json : { ...json, revertReason };
}

export function besuLogs(chain: Chain, logs: readonly Json[]): Json[] {
  return logs.map((log) => {
    const block = chain.blockAt(Number(log.blockNumber));
    return { ...log, blockTimestamp: block && toQuantity(block.timestamp) };
  });
}
