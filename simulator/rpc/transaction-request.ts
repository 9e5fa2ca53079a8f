/** The transaction object of `eth_sendTransaction`, `eth_call` and `eth_estimateGas`. */
import type { Address } from "../../base/address";
import { messageOf, QuorateError } from "../../base/errors";
import { type Fork, formatFork, includesFork } from "../../consensus/forks";
import type {
  AccessListItem,
  Authorization,
  TransactionFields,
  TransactionType,
} from "../../evm/transaction-fields";
import { refusal } from "../admission";
import { invalidParams } from "./errors";
import {
  isAbsent,
  listOf,
  optional,
  readAddress,
  readBytes,
  readCount,
  type Reader,
  readHash,
  readObject,
  readQuantity,
} from "./params";

export interface TransactionRequest extends Partial<Omit<TransactionFields, "value" | "data">> {
  readonly value: bigint;
  readonly data: Uint8Array;
  readonly chainId: bigint | undefined;
}

export interface TransactionDefaults {
  readonly from: Address;
  readonly nonce: bigint;
  readonly gasLimit: bigint;
  readonly baseFeePerGas: bigint;
  readonly tip: bigint;
}

const FORK_BY_TYPE: Readonly<Record<TransactionType, Fork>> = {
  0: "frontier",
  1: "berlin",
  2: "london",
  4: "prague",
};

export function readTransactionRequest(value: unknown): TransactionRequest {
  const object = readObject(value, "transaction");
  const field = <Value>(name: string, read: Reader<Value>): Value | undefined =>
    optional(read, object[name], `transaction.${name}`);

  const gasPrice = field("gasPrice", readQuantity);
  const maxFeePerGas = field("maxFeePerGas", readQuantity);
  const maxPriorityFeePerGas = field("maxPriorityFeePerGas", readQuantity);
  const accessList = field("accessList", listOf(readAccessListItem));
  const authorizationList = field("authorizationList", listOf(readAuthorization));
  const hasMarketFees = (maxFeePerGas ?? maxPriorityFeePerGas) !== undefined;
  if (gasPrice !== undefined && hasMarketFees) {
    throw invalidParams("The transaction has both gasPrice and EIP-1559 fees. Give one kind.");
  }
  if (!isAbsent(object.data) && !isAbsent(object.input) && object.data !== object.input) {
    throw invalidParams("The transaction's data and input differ. Give one of them.");
  }

  // The fields that are present decide the type, and a stated type only where they leave it open.
  const stated = isAbsent(object.blobVersionedHashes ?? object.blobs) ? field("type", readCount) : 3;
  let type = stated === undefined ? undefined : asTransactionType(stated);
  if (authorizationList) type = 4;
  else if (hasMarketFees) type = 2;
  else if (gasPrice !== undefined) type ??= 0;
  if (type === 0 && accessList) type = 1;

  return {
    type,
    from: field("from", readAddress),
    to: field("to", readAddress),
    nonce: field("nonce", readQuantity),
    gasLimit: field("gas", readQuantity) ?? field("gasLimit", readQuantity),
    maxFeePerGas: maxFeePerGas ?? gasPrice,
    maxPriorityFeePerGas: maxPriorityFeePerGas ?? gasPrice,
    value: field("value", readQuantity) ?? 0n,
    data: field("data", readBytes) ?? field("input", readBytes) ?? new Uint8Array(0),
    accessList,
    authorizationList,
    chainId: field("chainId", readQuantity),
  };
}

export function completeRequest(
  request: TransactionRequest,
  defaults: TransactionDefaults,
  fork: Fork,
): TransactionFields {
  const usualType = includesFork(fork, "london") ? 2 : 0;
  const type = request.type ?? (request.accessList && usualType === 0 ? 1 : usualType);
  assertTypeRuns(type, fork);
  const { baseFeePerGas, tip } = defaults;
  const maxFeePerGas =
    request.maxFeePerGas ?? (type < 2 ? 1n : 2n) * baseFeePerGas + (request.maxPriorityFeePerGas ?? tip);
  const maxPriorityFeePerGas = request.maxPriorityFeePerGas ?? (tip < maxFeePerGas ? tip : maxFeePerGas);
  if (maxPriorityFeePerGas > maxFeePerGas) {
    throw invalidParams(
      `maxPriorityFeePerGas (${maxPriorityFeePerGas}) is above maxFeePerGas (${maxFeePerGas}).`,
    );
  }
  return {
    type,
    from: request.from ?? defaults.from,
    to: request.to,
    nonce: request.nonce ?? defaults.nonce,
    gasLimit: request.gasLimit ?? defaults.gasLimit,
    maxFeePerGas,
    maxPriorityFeePerGas,
    value: request.value,
    data: request.data,
    accessList: request.accessList,
    authorizationList: request.authorizationList,
  };
}

export function assertTypeRuns(type: number, fork: Fork): void {
  const needed = FORK_BY_TYPE[asTransactionType(type)];
  if (includesFork(fork, needed)) return;
  throw refusal(
    `A type ${type} transaction needs ${formatFork(needed)}, and the chain runs ${formatFork(fork)}. ` +
      `Send one with just a gasPrice, or enable ${formatFork(needed)} in the genesis.`,
    "TYPE_UNSUPPORTED",
  );
}

/** Runs one of EthereumJS's transaction constructors, whose complaints are the client's to hear. */
export function wellFormed<Built>(construct: () => Built): Built {
  try {
    return construct();
  } catch (error) {
    if (error instanceof QuorateError) throw error;
    throw refusal(`Invalid transaction: ${messageOf(error).replace(/ \(tx type=.*/s, "")}`, "MALFORMED");
  }
}

function asTransactionType(type: number): TransactionType {
  if (type in FORK_BY_TYPE) return type as TransactionType;
  throw refusal(
    `${type === 3 ? "Blob" : `Type ${type}`} transactions are not supported. Use type 0, 1, 2 or 4.`,
    "TYPE_UNSUPPORTED",
  );
}

function readAccessListItem(value: unknown, name: string): AccessListItem {
  const { address, storageKeys } = readObject(value, name);
  return {
    address: readAddress(address, `${name}.address`),
    storageKeys: optional(listOf(readHash), storageKeys, `${name}.storageKeys`) ?? [],
  };
}

function readAuthorization(value: unknown, name: string): Authorization {
  const object = readObject(value, name);
  const number = (key: string): bigint => readQuantity(object[key], `${name}.${key}`);
  return {
    chainId: number("chainId"),
    address: readAddress(object.address, `${name}.address`),
    nonce: number("nonce"),
    yParity: number("yParity"),
    r: number("r"),
    s: number("s"),
  };
}
