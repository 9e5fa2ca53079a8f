import type { Address } from "../base/address";
import { type Hex, hexToBytes } from "../base/hex";
import { hashOfKey, keccak256Digits } from "../base/keccak";
import { rlpBytes, rlpInteger, rlpList } from "../base/rlp";
import { EMPTY_BLOOM } from "../consensus/header";
import type { Execution, Log } from "../evm/execution";
import type { Transaction } from "../evm/transaction";
import { encodeSigned } from "../evm/transaction-encoding";

/** A transaction that has been signed, or impersonated, and so has a hash. */
export interface SentTransaction extends Transaction {
  readonly hash: Hex;
  readonly raw: Hex;
}

export interface Receipt {
  readonly transaction: SentTransaction;
  readonly index: number;
  readonly isSuccess: boolean;
  readonly gasUsed: bigint;
  readonly cumulativeGasUsed: bigint;
  readonly logs: readonly Log[];
  /** The position in the block of this receipt's first log. */
  readonly firstLogIndex: number;
  readonly contractAddress: Address | undefined;
}

export function withHash(transaction: Transaction): SentTransaction {
  const { body, from, isImpersonated } = transaction;
  const digits = encodeSigned(body);
  return { body, from, isImpersonated, raw: `0x${digits}`, hash: `0x${keccak256Digits(digits)}` };
}

/** How a transaction ran, wherever in its block it stands. */
export type Outcome = Pick<Receipt, "isSuccess" | "gasUsed" | "logs" | "contractAddress">;

export function outcomeOf({ failure, gasUsed, logs, createdAddress }: Execution): Outcome {
  return { isSuccess: failure === undefined, gasUsed, logs, contractAddress: createdAddress };
}

export function receiptAfter(
  previous: Receipt | undefined,
  transaction: SentTransaction,
  outcome: Outcome,
): Receipt {
  const { isSuccess, gasUsed, logs, contractAddress } = outcome;
  return {
    transaction,
    index: previous ? previous.index + 1 : 0,
    isSuccess,
    gasUsed,
    cumulativeGasUsed: (previous?.cumulativeGasUsed ?? 0n) + gasUsed,
    logs,
    firstLogIndex: previous ? previous.firstLogIndex + previous.logs.length : 0,
    contractAddress,
  };
}

/** The last answer. A block's only receipt, its header and the answer about it all ask for the same. */
let lastBloom: { readonly logs: readonly Log[]; readonly bloom: Hex } | undefined;
const bloomBytes = Buffer.alloc(256);

/** Three of 2048 bits for each address and topic. */
export function bloomOf(logs: readonly Log[]): Hex {
  if (logs.length === 0) return EMPTY_BLOOM;
  if (lastBloom?.logs.length === logs.length && lastBloom.logs.every((log, at) => log === logs[at]))
    return lastBloom.bloom;
  const bloom = bloomBytes.fill(0);
  const add = (item: Hex): void => {
    const hash = hexToBytes(`0x${hashOfKey(item).slice(0, 12)}`);
    for (let at = 0; at < hash.length; at += 2) {
      const bit = (((hash[at] as number) << 8) | (hash[at + 1] as number)) % 2048;
      const byte = 255 - (bit >> 3);
      bloom[byte] = (bloom[byte] as number) | (1 << (bit % 8));
    }
  };
  for (const { address, topics } of logs) {
    add(address);
    topics.forEach(add);
  }
  lastBloom = { logs, bloom: `0x${bloom.toString("hex")}` };
  return lastBloom.bloom;
}

/** A receipt as the receipts trie holds it (EIP-2718), in hex digits. */
export function encodeReceipt({ transaction, isSuccess, cumulativeGasUsed, logs }: Receipt): string {
  const bytes = (hex: Hex): string => rlpBytes(hex.slice(2));
  const entries = logs.map(({ address, topics, data }) =>
    rlpList(bytes(address) + rlpList(topics.map(bytes).join("")) + bytes(data)),
  );
  const fields = rlpInteger(Number(isSuccess)) + rlpInteger(cumulativeGasUsed) + bytes(bloomOf(logs));
  const type: number = transaction.body.type;
  return (type === 0 ? "" : rlpInteger(type)) + rlpList(fields + rlpList(entries.join("")));
}
