import type { Hex } from "../../base/hex";

export const RPC_CODES = {
  reverted: 3,
  refused: -32000,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  internal: -32603,
  methodNotEnabled: -32604,
  unknownBlock: -39001,
} as const;

/** What a request is rejected with: an EIP-1193 provider error. A `QuorateError` behind it is its `cause`. */
export class RpcError extends Error {
  override readonly name = "RpcError";
  readonly code: number;
  /** The revert data, when a call or transaction failed in the EVM. */
  readonly data: Hex | undefined;
  /** The hash of a transaction that was mined and failed. */
  readonly transactionHash: Hex | undefined;

  constructor(
    code: number,
    message: string,
    details: ErrorOptions & { data?: Hex; transactionHash?: Hex } = {},
  ) {
    super(message, details);
    this.code = code;
    this.data = details.data;
    this.transactionHash = details.transactionHash;
  }
}

export function invalidParams(message: string): RpcError {
  return new RpcError(RPC_CODES.invalidParams, message);
}
