/** The simulator's errors in Besu's codes and words. */
import type { Hex } from "../../base/hex";
import { decodeReason } from "../../evm/failure";
import { type ErrorReason, RPC_CODES, type RpcError } from "../../simulator/rpc/errors";
import type { ErrorJson } from "../rpc/dialect";

const BY_REASON: Readonly<Record<ErrorReason, readonly [code: number, message: string]>> = {
  ALREADY_KNOWN: [-32000, "Known transaction"],
  BATCH_LIMIT: [-32005, "Number of requests exceeds max batch size"],
  BELOW_BASE_FEE: [-32009, "Gas price below current base fee"],
  BELOW_MIN_GAS_PRICE: [-32009, "Gas price below configured minimum gas price"],
  BLOCK_UNKNOWN: [-32000, "Block not found"],
  FAULT: [-32603, "Internal error"],
  FILTER_LIMIT: [-32005, "Maximum number of active filters exceeded"],
  GAS_ABOVE_LIMIT: [-32005, "Transaction gas limit exceeds block gas limit"],
  GAS_BELOW_INTRINSIC: [-32003, "Intrinsic gas exceeds gas limit"],
  INSUFFICIENT_FUNDS: [-32004, "Upfront cost exceeds account balance"],
  LOG_RANGE_LIMIT: [-32005, "Requested range exceeds maximum RPC range limit"],
  MALFORMED: [-32602, "Invalid params"],
  NONCE_TOO_FAR: [-32000, "Transaction nonce is too distant from current sender nonce"],
  NONCE_TOO_HIGH: [-32006, "Nonce too high"],
  NONCE_TOO_LOW: [-32001, "Nonce too low"],
  // Besu would evict another transaction, and so has no words for it.
  POOL_FULL: [-32005, "Transaction pool is full"],
  REPLACEMENT_UNDERPRICED: [-32000, "Replacement transaction underpriced"],
  SENDER_HAS_CODE: [-32007, "Sender account not authorized to send transactions"],
  SUBSCRIPTION_LIMIT: [-32005, "Maximum number of active subscriptions exceeded"],
  TIMEOUT: [-32603, "Timeout expired"],
  TYPE_UNSUPPORTED: [-32602, "Invalid transaction type"],
  WRONG_CHAIN_ID: [-32000, "Wrong chainId"],
};

export const SENDER_NOT_AUTHORIZED = BY_REASON.SENDER_HAS_CODE;

/** By the first word of the parameter's name. */
const BY_PARAMETER = new Map(
  Object.entries({
    address: "Invalid address params",
    block: "Invalid block param (block not found)",
    blockCount: "Invalid block count params",
    blockHash: "Invalid block hash params",
    data: "Invalid data params",
    filter: "Invalid filter params",
    fullTransactions: "Invalid return complete transaction params",
    id: "Invalid filter params",
    index: "Invalid transaction index params",
    rewardPercentiles: "Invalid reward percentiles params",
    slot: "Invalid position params",
    storageKeys: "Invalid storage keys params",
    subscription: "Invalid subscription params",
    transaction: "Invalid call params",
    transactionHash: "Invalid transaction hash params",
  }),
);

/** By EthereumJS's name for the halt. */
const HALTS = new Map(
  Object.entries({
    "code size to deposit exceeds maximum code size": "Code is too large",
    "code store out of gas": "Out of gas",
    "invalid bytecode deployed": "Code is invalid",
    "invalid JUMP": "Bad jump destination",
    "invalid opcode": "Bad instruction",
    "out of gas": "Out of gas",
    "stack overflow": "Out of stack",
    "stack underflow": "Stack underflow",
    "static state change": "Illegal state change",
    "value out of range": "Out of bounds",
  }),
);

/** @param isWorded Whether the method words its own complaints, as `qbft_` methods and plugins do. */
export function besuError(error: RpcError, method: string | undefined, isWorded: boolean): ErrorJson {
  const { code, message, data, reason, failure, parameter } = error;
  if (reason !== undefined) return { code: BY_REASON[reason][0], message: BY_REASON[reason][1] };
  if (failure?.reason === "revert") return { code, message: revertMessage(data as Hex), data };
  if (failure) {
    const detail = HALTS.get(failure.reason) ?? failure.reason;
    return { code, message: `Transaction processing could not be completed due to an exception (${detail})` };
  }
  if (code === RPC_CODES.invalidParams && (parameter !== undefined || !isWorded)) {
    if (method === "eth_sendRawTransaction") return { code, message: "Invalid params" };
    return { code, message: BY_PARAMETER.get(/^\w+/.exec(parameter ?? "")?.[0] ?? "") ?? "Invalid params" };
  }
  if (method === undefined && code === RPC_CODES.parse) return { code, message: "Parse error" };
  if (method === undefined && code === RPC_CODES.invalidRequest) return { code, message: "Invalid Request" };
  return { code, message, data };
}

function revertMessage(output: Hex): string {
  const reason = decodeReason(output);
  return reason === undefined ? "Execution reverted" : `Execution reverted (${reason})`;
}
