/** A transaction as plain data, before it is signed. */
import type { Address } from "../base/address";
import type { Hex } from "../base/hex";

/** Legacy, EIP-2930, EIP-1559 and EIP-7702. Blobs have no use on a permissioned chain. */
export type TransactionType = 0 | 1 | 2 | 4;

export interface AccessListItem {
  readonly address: Address;
  readonly storageKeys: Hex[];
}

export interface Authorization {
  readonly chainId: bigint;
  readonly address: Address;
  readonly nonce: bigint;
  readonly yParity: bigint;
  readonly r: bigint;
  readonly s: bigint;
}

export interface TransactionFields {
  readonly type: TransactionType;
  readonly from: Address;
  /** With none, `data` creates a contract. */
  readonly to: Address | undefined;
  readonly nonce: bigint;
  readonly gasLimit: bigint;
  /** The gas price, for types 0 and 1. */
  readonly maxFeePerGas: bigint;
  readonly maxPriorityFeePerGas: bigint;
  readonly value: bigint;
  readonly data: Uint8Array;
  readonly accessList?: AccessListItem[];
  readonly authorizationList?: readonly Authorization[];
}
