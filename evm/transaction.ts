import type { Common } from "@ethereumjs/common";
import {
  createTx,
  createTxFromRLP,
  getMinimumGasLimit,
  type TypedTransaction,
  type TypedTxData,
} from "@ethereumjs/tx";
import { Address as EvmAddress } from "@ethereumjs/util";

import type { Address } from "../base/address";
import { bigIntToBytes, bytesToBigInt, bytesToHex, type Hex, hexToBytes } from "../base/hex";
import { signHash } from "../base/secp256k1";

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

/** EthereumJS's transaction with its sender settled, by a signature or on trust. */
export interface Transaction {
  readonly body: TypedTransaction;
  readonly from: Address;
  /** Whether `from` is taken on trust, in which case it may be a contract. */
  readonly isImpersonated: boolean;
}

const OPTIONS = { freeze: false } as const;

/** A transaction that is only ever simulated. It has no hash. */
export function unsignedTransaction(fields: TransactionFields, common: Common): Transaction {
  return withSender(createBody(fields, common), fields.from, true);
}

export function signedTransaction(
  fields: TransactionFields,
  privateKey: Uint8Array,
  common: Common,
): Transaction {
  const body = createBody(fields, common);
  const signature = signHash(body.getHashedMessageToSign(), privateKey);
  const [r, s, recoveryId] = [signature.subarray(0, 32), signature.subarray(32, 64), signature.subarray(64)];
  return withSender(body.addSignature(bytesToBigInt(recoveryId), r, s, true), fields.from, false);
}

/** Its signature holds the sender, so that two senders' like transactions get different hashes. */
export function impersonatedTransaction(fields: TransactionFields, common: Common): Transaction {
  return withSender(
    createBody(fields, common).addSignature(0n, BigInt(fields.from) + 1n, 1n, true),
    fields.from,
    true,
  );
}

/** Throws EthereumJS's error if the bytes are not a signed transaction for this chain and fork. */
export function decodeTransaction(raw: Uint8Array, common: Common): Transaction {
  const body = createTxFromRLP(raw, { common, ...OPTIONS });
  return withSender(body, bytesToHex(body.getSenderAddress().bytes), false);
}

/** A transaction that was accepted before, and whose sender is therefore known. */
export function restoreTransaction(
  raw: Uint8Array,
  from: Address,
  isImpersonated: boolean,
  common: Common,
): Transaction {
  return withSender(createTxFromRLP(raw, { common, ...OPTIONS }), from, isImpersonated);
}

/** The least gas limit with which it can be included at all. */
export function intrinsicGasOf({ body }: Transaction): bigint {
  return getMinimumGasLimit(body);
}

/** The most that the sender pays for a unit of gas. */
export function feeCapOf({ body }: Transaction): bigint {
  return "maxFeePerGas" in body ? body.maxFeePerGas : body.gasPrice;
}

/** What a unit of gas costs the sender in a block with this base fee. */
export function effectiveGasPrice(transaction: Transaction, baseFeePerGas = 0n): bigint {
  const { body } = transaction;
  const cap = feeCapOf(transaction);
  const offer = "maxPriorityFeePerGas" in body ? baseFeePerGas + body.maxPriorityFeePerGas : cap;
  return offer < cap ? offer : cap;
}

function createBody(fields: TransactionFields, common: Common): TypedTransaction {
  const { type, to, nonce, gasLimit, value, data, maxFeePerGas, maxPriorityFeePerGas, accessList } = fields;
  const fees = type < 2 ? { gasPrice: maxFeePerGas } : { maxFeePerGas, maxPriorityFeePerGas };
  const authorizationList = fields.authorizationList?.map(({ chainId, address, nonce, yParity, r, s }) => [
    bigIntToBytes(chainId),
    hexToBytes(address),
    ...[nonce, yParity, r, s].map(bigIntToBytes),
  ]);
  const recipient = to && hexToBytes(to);
  const txData = {
    type,
    to: recipient,
    nonce,
    gasLimit,
    value,
    data,
    accessList,
    authorizationList,
    ...fees,
  };
  return createTx(txData as TypedTxData, { common, ...OPTIONS });
}

function withSender(body: TypedTransaction, from: Address, isImpersonated: boolean): Transaction {
  const sender = new EvmAddress(hexToBytes(from));
  body.getSenderAddress = () => sender;
  return { body, from, isImpersonated };
}
