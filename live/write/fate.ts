/**
 * What has become of a signed transaction. That a node lacks it proves nothing, as the node may be behind. It is
 * given up only when a block shows that its nonce went to another.
 */
import { Transaction } from "ethers/transaction";

import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import { named } from "../../base/names";
import { RECENT_BLOCKS } from "../lag";
import { fetchHeadNumber, fetchNonce } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import { findNonceUse, isSameCall } from "./mined";
import type { Message, UnsignedTransaction } from "./prepare";
import { fetchMinedReceipt, fetchReceipt, type Receipt } from "./receipt";

export interface DecodedTransaction extends UnsignedTransaction {
  readonly hash: Hex;
  readonly raw: Hex;
}

export type Fate =
  /** The receipt is its own, or that of the same call with the same nonce, signed with other fees. */
  | { readonly status: "mined"; readonly receipt: Receipt }
  /** Its nonce is unused, so it may yet be mined. */
  | { readonly status: "open" }
  /** It can never be mined. `by` is unknown if the nonce was used long ago. */
  | { readonly status: "replaced"; readonly by: Hex | undefined }
  /** Its nonce is used, and nothing shows by which transaction. */
  | { readonly status: "unknown" };

/** Where a nonce was used too long ago for the state to tell, this many answers without a receipt do. */
const LOOKS_BEFORE_REPLACED = 4;

/** Throws unless `raw` is a signed transaction. */
export function decodeSigned(raw: Hex): DecodedTransaction {
  const transaction = Transaction.from(raw);
  const { hash, from, to, data, value: valueWei, chainId, nonce, gasLimit } = transaction;
  const { gasPrice, maxFeePerGas, maxPriorityFeePerGas } = transaction;
  if (hash === null || from === null) throw new Error("The transaction has no signature.");
  const fees =
    maxFeePerGas === null
      ? { gasPrice: gasPrice ?? 0n }
      : { maxFeePerGas, maxPriorityFeePerGas: maxPriorityFeePerGas ?? 0n };
  const message = {
    from: from.toLowerCase() as Address,
    to: to?.toLowerCase() as Address | undefined,
    data: data as Hex,
    valueWei,
  };
  return { ...message, raw, hash: hash as Hex, chainId, nonce, gasLimit, fees };
}

/**
 * @param block "open" is said of this block, and of no later one.
 * @param otherHashes Of other signings of the same call with the same nonce.
 */
export async function fetchFate(
  rpc: RpcClient,
  signed: DecodedTransaction,
  block: number,
  otherHashes: readonly Hex[] = [],
): Promise<Fate> {
  const { hash, from, nonce } = signed;
  const findReceipt = async (): Promise<Receipt | undefined> =>
    (await Promise.all([hash, ...otherHashes].map((one) => fetchReceipt(rpc, one)))).find(Boolean);

  const receipt = await findReceipt();
  if (receipt) return { status: "mined", receipt };
  if ((await fetchNonce(rpc, from, block)) <= nonce) return { status: "open" };

  const { transaction, block: usedBy } = await findNonceUse(rpc, from, nonce, block);
  if (transaction) {
    return isSameCall(transaction, signed)
      ? { status: "mined", receipt: await fetchMinedReceipt(rpc, transaction.hash) }
      : { status: "replaced", by: transaction.hash };
  }
  if (block - usedBy < RECENT_BLOCKS) return { status: "unknown" };
  for (let looks = 0; looks < LOOKS_BEFORE_REPLACED; looks++) {
    const [head, late] = await Promise.all([fetchHeadNumber(rpc), findReceipt()]);
    if (late) return { status: "mined", receipt: late };
    if (head < usedBy) return { status: "unknown" };
  }
  return { status: "replaced", by: undefined };
}

/** The receipt of the transaction that has used a nonce by `block`, if it made this call. */
export async function findReceiptOf(
  rpc: RpcClient,
  call: Message,
  nonce: number,
  block: number,
): Promise<Receipt | undefined> {
  const { transaction } = await findNonceUse(rpc, call.from, nonce, block);
  return transaction && isSameCall(transaction, call) ? fetchMinedReceipt(rpc, transaction.hash) : undefined;
}

/** For a message, when the fate is "unknown". */
export function describeUnknownFate(rpc: RpcClient, { hash, from, nonce }: DecodedTransaction): string {
  return `Nonce ${nonce} of ${named(from)} is used, but ${rpc.name} does not show whether ${hash} used it`;
}
