import { messageOf, QuorateError, quote } from "../../base/errors";
import type { Hex } from "../../base/hex";
import { closestName } from "../../base/suggest";
import type { Failure } from "../../evm/execution";
import { Refusal, type RefusalReason } from "../admission";

export const RPC_CODES = {
  reverted: 3,
  refused: -32000,
  limitExceeded: -32005,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  internal: -32603,
  methodNotEnabled: -32604,
  parse: -32700,
  unknownBlock: -39001,
  unauthorized: -40100,
} as const;

/** Why a request failed, where its code does not say. Stable across releases, unlike the message. */
export type ErrorReason =
  | RefusalReason
  | "BATCH_LIMIT"
  | "BLOCK_UNKNOWN"
  | "FAULT"
  | "FILTER_LIMIT"
  | "LOG_RANGE_LIMIT"
  | "SUBSCRIPTION_LIMIT"
  | "TIMEOUT";

type Details = ErrorOptions &
  Partial<Pick<RpcError, "data" | "transactionHash" | "reason" | "parameter" | "failure">>;

/** What a request is rejected with: an EIP-1193 provider error. A `QuorateError` behind it is its `cause`. */
export class RpcError extends Error {
  override readonly name = "RpcError";
  readonly code: number;
  /** The revert data as hex, when a call or transaction failed in the EVM. A plugin's error may have any JSON. */
  readonly data: unknown;
  /** The hash of a transaction that was mined and failed. */
  readonly transactionHash: Hex | undefined;
  readonly reason: ErrorReason | undefined;
  /** The name of the parameter that is wrong, such as `filter.topics[0]`. */
  readonly parameter: string | undefined;
  /** How the EVM ended, when a call or transaction failed in it. */
  readonly failure: Failure | undefined;

  constructor(code: number, message: string, details: Details = {}) {
    super(message, details);
    this.code = code;
    this.data = details.data;
    this.transactionHash = details.transactionHash;
    this.reason = details.reason;
    this.parameter = details.parameter;
    this.failure = details.failure;
  }
}

export function asRpcError(cause: unknown): RpcError {
  if (cause instanceof RpcError) return cause;
  if (!(cause instanceof QuorateError))
    return new RpcError(RPC_CODES.internal, messageOf(cause), { cause, reason: "FAULT" });
  const reason = cause instanceof Refusal ? cause.reason : undefined;
  return new RpcError(RPC_CODES.refused, cause.message, { cause, reason });
}

export function invalidParams(message: string, parameter?: string): RpcError {
  return new RpcError(RPC_CODES.invalidParams, message, { parameter });
}

export function limitExceeded(message: string, reason?: ErrorReason): RpcError {
  return new RpcError(RPC_CODES.limitExceeded, message, { reason });
}

export function methodNotFound(name: string, known: Iterable<string>): RpcError {
  const meant = closestName(name, known);
  const hint = meant ? ` Did you mean ${meant}?` : "";
  return new RpcError(RPC_CODES.methodNotFound, `Method not found: ${quote(name)}.${hint}`);
}
