/** A block's transactions with their receipts, as every format stores them. Nothing is run again to get them back. */
import type { Common } from "@ethereumjs/common";

import type { Address } from "../../base/address";
import { type Hex, hexToBytes, toQuantity } from "../../base/hex";
import { keccak256Digits } from "../../base/keccak";
import type { Log } from "../../evm/execution";
import { restoreTransaction } from "../../evm/transaction";
import { type Receipt, receiptAfter, type SentTransaction } from "../../simulator/receipt";

export interface TransactionRecord {
  /** Format 1 lacks it. */
  readonly hash?: Hex;
  readonly raw: Hex;
  readonly from: Address;
  readonly isImpersonated: boolean;
  readonly isSuccess: boolean;
  readonly gasUsed: Hex;
  readonly logs: readonly Log[];
  readonly contractAddress?: Address;
}

export function transactionRecordOf(receipt: Receipt): TransactionRecord {
  const { transaction, isSuccess, gasUsed, logs, contractAddress } = receipt;
  const { hash, raw, from, isImpersonated } = transaction;
  return { hash, raw, from, isImpersonated, isSuccess, gasUsed: toQuantity(gasUsed), logs, contractAddress };
}

export function receiptsFrom(records: readonly TransactionRecord[], common: Common): Receipt[] {
  const receipts: Receipt[] = [];
  for (const record of records) {
    const { isSuccess, gasUsed, logs, contractAddress } = record;
    const outcome = { isSuccess, gasUsed: BigInt(gasUsed), logs, contractAddress };
    receipts.push(receiptAfter(receipts.at(-1), transactionFrom(record, common), outcome));
  }
  return receipts;
}

/** It is decoded on first use, which a search for logs never makes. */
function transactionFrom(
  { hash, raw, from, isImpersonated }: TransactionRecord,
  common: Common,
): SentTransaction {
  let body: SentTransaction["body"] | undefined;
  return {
    hash: hash ?? `0x${keccak256Digits(raw.slice(2))}`,
    raw,
    from,
    isImpersonated,
    get body() {
      return (body ??= restoreTransaction(hexToBytes(raw), from, isImpersonated, common).body);
    },
  };
}
