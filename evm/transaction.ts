import type { Common } from "@ethereumjs/common";
import { createTxFromRLP, getCalldataFloorGas, type TypedTransaction } from "@ethereumjs/tx";
import { Address as EvmAddress, SECP256K1_ORDER_DIV_2 } from "@ethereumjs/util";

import type { Address } from "../base/address";
import { bytesToBigInt, bytesToHex, hexToBytes, toWord } from "../base/hex";
import { keccak256Digits } from "../base/keccak";
import { recoverAddress, signHash } from "../base/secp256k1";
import { createBody } from "./transaction-body";
import { encodeUnsigned, offsetOfV } from "./transaction-encoding";
import type { TransactionFields } from "./transaction-fields";

/** EthereumJS's transaction with its sender settled, by a signature or on trust. */
export interface Transaction {
  /** @internal */
  readonly body: TypedTransaction;
  readonly from: Address;
  /** Whether `from` is taken on trust, in which case it may be a contract. */
  readonly isImpersonated: boolean;
}

export interface GasTerms {
  /** Charged before any code runs. */
  readonly intrinsicGas: bigint;
  /** The least that is charged in the end, for its calldata (EIP-7623). */
  readonly floorGas: bigint;
}

const OPTIONS = { freeze: false } as const;

/** @internal A transaction that is only ever simulated. It has no hash. */
export function unsignedTransaction(fields: TransactionFields, common: Common): Transaction {
  return withSender(createBody(fields, common), fields.from, true);
}

/** @internal */
export function signedTransaction(
  fields: TransactionFields,
  privateKey: Uint8Array,
  common: Common,
): Transaction {
  const body = createBody(fields, common);
  const signature = signHash(hashToSign(body), privateKey);
  const part = (start: number, end: number): bigint => bytesToBigInt(signature.subarray(start, end));
  const v = offsetOfV(body) + part(64, 65);
  return withSender(Object.assign(body, { v, r: part(0, 32), s: part(32, 64) }), fields.from, false);
}

/** @internal Its signature holds the sender, so that two senders' like transactions get different hashes. */
export function impersonatedTransaction(fields: TransactionFields, common: Common): Transaction {
  const body = createBody(fields, common);
  const signature = { v: offsetOfV(body), r: BigInt(fields.from) + 1n, s: 1n };
  return withSender(Object.assign(body, signature), fields.from, true);
}

/** @internal Throws EthereumJS's error if the bytes are not a signed transaction for this chain and fork. */
export function decodeTransaction(raw: Uint8Array, common: Common): Transaction {
  const body = createTxFromRLP(raw, { common, ...OPTIONS });
  return withSender(body, senderOf(body), false);
}

/** @internal A transaction that was accepted before, and whose sender is therefore known. */
export function restoreTransaction(
  raw: Uint8Array,
  from: Address,
  isImpersonated: boolean,
  common: Common,
): Transaction {
  return withSender(createTxFromRLP(raw, { common, ...OPTIONS }), from, isImpersonated);
}

/** The least gas limit with which it can be included at all. */
export function intrinsicGasOf(transaction: Transaction): bigint {
  const { intrinsicGas, floorGas } = gasTermsOf(transaction);
  return intrinsicGas > floorGas ? intrinsicGas : floorGas;
}

/** The last answer, because a transaction is asked about several times in a row, and each counts its calldata. */
let priced:
  { readonly body: TypedTransaction; readonly common: Common; readonly terms: GasTerms } | undefined;

export function gasTermsOf(transaction: Transaction): GasTerms {
  const { body } = transaction;
  if (priced?.body !== body || priced.common !== body.common) {
    const terms = { intrinsicGas: body.getIntrinsicGas(), floorGas: getCalldataFloorGas(body) };
    priced = { body, common: body.common, terms };
  }
  return priced.terms;
}

/** The most that the sender pays for a unit of gas. */
export function feeCapOf(transaction: Transaction): bigint {
  const { body } = transaction;
  return "maxFeePerGas" in body ? body.maxFeePerGas : body.gasPrice;
}

/** What a unit of gas costs the sender in a block with this base fee. */
export function effectiveGasPrice(transaction: Transaction, baseFeePerGas = 0n): bigint {
  const { body } = transaction;
  const cap = feeCapOf(transaction);
  const offer = "maxPriorityFeePerGas" in body ? baseFeePerGas + body.maxPriorityFeePerGas : cap;
  return offer < cap ? offer : cap;
}

function hashToSign(body: TypedTransaction): Uint8Array {
  return hexToBytes(`0x${keccak256Digits(encodeUnsigned(body))}`);
}

function senderOf(body: TypedTransaction): Address {
  const { v = 0n, r = 0n, s = 0n } = body;
  const signature = hexToBytes(`${toWord(r)}${toWord(s).slice(2)}00`);
  signature[64] = Number(v - offsetOfV(body));
  const isUsual = body.isSigned() && s <= SECP256K1_ORDER_DIV_2 && v - offsetOfV(body) <= 1n;
  const sender = isUsual ? recoverAddress(hashToSign(body), signature) : undefined;
  // EthereumJS knows which forks take an unusual signature, and what to say of a bad one.
  return sender ?? bytesToHex(body.getSenderAddress().bytes);
}

function withSender(body: TypedTransaction, from: Address, isImpersonated: boolean): Transaction {
  const sender = new EvmAddress(hexToBytes(from));
  body.getSenderAddress = () => sender;
  return { body, from, isImpersonated };
}
