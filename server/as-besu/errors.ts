/** Besu's errors, and the simulator's in Besu's codes and words. */
import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { Execution } from "../../evm/execution";
import { decodeReason } from "../../evm/failure";
import { type ErrorReason, RPC_CODES, RpcError } from "../../simulator/rpc/errors";
import type { ErrorJson } from "../rpc/dialect";

type Wording = readonly [code: number, message: string];

const BY_REASON: Readonly<Record<ErrorReason, Wording>> = {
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

const WORDINGS = {
  ...BY_REASON,
  FEE_ABOVE_CAP: [-32000, "Transaction fee cap exceeded"],
  FILTER_UNKNOWN: [-32000, "Filter not found"],
  GAS_ABOVE_CAP: [-32005, "Transaction gas limit cap exceeded"],
  HALTED: [-32000, "Transaction processing could not be completed due to an exception"],
  LOG_FILTER_UNKNOWN: [-32000, "Logs filter not found"],
  NO_FINALITY: [-39001, "Unknown block"],
  NOT_A_REQUEST: [-32600, "Invalid Request"],
  SENDER_NOT_ALLOWED: BY_REASON.SENDER_HAS_CODE,
  STATE_GONE: [-32000, "World state unavailable"],
  // In words of our own: no release with this limit was at hand.
  TOO_LARGE: [-32000, "Transaction is larger than tx-pool-max-tx-bytes"],
  TIP_ABOVE_FEE: [-32000, "Max priority fee per gas exceeds max fee per gas"],
} as const satisfies Record<string, Wording>;

const COMPLAINTS = {
  address: "Invalid address params",
  block: "Invalid block param (block not found)",
  blockCount: "Invalid block count params",
  blockHash: "Invalid block hash params",
  blockIndex: "Invalid block index params",
  blockNumber: "Invalid block number params",
  call: "Invalid call params",
  count: "Invalid number of params",
  data: "Invalid data params",
  filter: "Invalid filter params",
  fullTransactions: "Invalid return complete transaction params",
  nonce: "Invalid nonce params",
  other: "Invalid params",
  percentiles: "Invalid reward percentiles params",
  slot: "Invalid position params",
  storageKeys: "Invalid storage keys params",
  transaction: "Invalid transaction params (missing or incorrect)",
  transactionHash: "Invalid transaction hash params",
  transactionId: "Invalid transaction id params",
  transactionIndex: "Invalid transaction index params",
  transactionLimit: "Invalid transaction limit params",
};

export type Complaint = keyof typeof COMPLAINTS;

/** By how EthereumJS's name for the halt begins. */
const HALTS = new Map(
  Object.entries({
    "code size to deposit exceeds maximum code size": "Code is too large",
    "code store out of gas": "Out of gas",
    "invalid bytecode deployed": "Code is invalid",
    "invalid JUMP": "Bad jump destination",
    "out of gas": "Out of gas",
    "stack overflow": "Out of stack",
    "stack underflow": "Stack underflow",
    "static state change": "Illegal state change",
    "value out of range": "Out of bounds",
  }),
);

/** @param detail Follows in brackets, as Besu has it for a call but not for a transaction that is sent. */
export function refuse(problem: keyof typeof WORDINGS, detail?: string): RpcError {
  const [code, message] = WORDINGS[problem];
  return new RpcError(code, detail === undefined ? message : `${message} (${detail})`);
}

export function invalid(complaint: Complaint): RpcError {
  return new RpcError(RPC_CODES.invalidParams, COMPLAINTS[complaint]);
}

/** Throws what Besu answers to a call to `to` that reverted or halted. */
export function assertCallSucceeded(
  { failure, output, invalidOpcode, state }: Execution,
  to?: Address,
): void {
  if (failure === undefined) return;
  // Without code only one of Ethereum's precompiles can fail.
  if (to && state.account(to).code.bytes.length === 0 && failure.reason !== "out of gas")
    throw refuse("HALTED", "Precompile error");
  if (failure.reason === "revert")
    throw new RpcError(RPC_CODES.reverted, revertMessage(output), { data: output });
  const halt = [...HALTS].find(([name]) => failure.reason.startsWith(name))?.[1];
  if (invalidOpcode === undefined) throw refuse("HALTED", halt ?? failure.reason);
  throw refuse("HALTED", `Invalid opcode: 0x${invalidOpcode.toString(16).padStart(2, "0")}`);
}

/** @param method Absent if the request got no further than its framing. */
export function besuError(error: RpcError, method: string | undefined): ErrorJson {
  const { code, message, data, reason, failure } = error;
  if (reason !== undefined) return { code: BY_REASON[reason][0], message: BY_REASON[reason][1] };
  if (failure?.reason === "revert") return { code, message: revertMessage(data as Hex), data };
  if (method === undefined && code === RPC_CODES.parse) return { code, message: "Parse error" };
  if (method === undefined && code === RPC_CODES.invalidRequest) return { code, message: "Invalid Request" };
  return { code, message, data };
}

function revertMessage(output: Hex): string {
  const reason = decodeReason(output);
  return reason === undefined ? "Execution reverted" : `Execution reverted (${reason})`;
}
