import { Signature } from "ethers/crypto";
import { type TypedDataDomain, TypedDataEncoder, type TypedDataField } from "ethers/hash";
import { Transaction } from "ethers/transaction";

import type { Address } from "../../base/address";
import { bytesToHex, type Hex, hexToBytes } from "../../base/hex";
import type { KeySource } from "../../base/private-key";
import { privateKeyOf, privateKeyToAddress, signHash } from "../../base/secp256k1";
import type { UnsignedTransaction } from "./prepare";

/** EIP-712 data. `types` leaves out `EIP712Domain`. */
export interface TypedData {
  readonly domain: TypedDataDomain;
  readonly types: Record<string, TypedDataField[]>;
  readonly message: Record<string, unknown>;
}

/** Whoever holds an account's key. */
export interface Signer {
  readonly address: Address;
  /** Resolves to the bytes for `eth_sendRawTransaction`. */
  signTransaction(transaction: UnsignedTransaction): Promise<Hex>;
  /** Resolves to r, s, and a v of 27 or 28. */
  signTypedData(data: TypedData): Promise<Hex>;
}

/** The key stays in a closure, so no log or stack trace can show it. */
export function localSigner(key: KeySource): Signer {
  const privateKey = privateKeyOf(key, "The key");
  const sign = (hash: string): Signature =>
    Signature.from(bytesToHex(signHash(hexToBytes(hash as Hex), privateKey)));
  return {
    address: privateKeyToAddress(privateKey),
    signTransaction(fields) {
      const transaction = encodable(fields);
      transaction.signature = sign(transaction.unsignedHash);
      return Promise.resolve(transaction.serialized as Hex);
    },
    signTypedData: ({ domain, types, message }) =>
      Promise.resolve(sign(TypedDataEncoder.hash(domain, types, message)).serialized as Hex),
  };
}

export function encodable({
  chainId,
  nonce,
  to,
  data,
  valueWei,
  gasLimit,
  fees,
}: UnsignedTransaction): Transaction {
  const type = "gasPrice" in fees ? 0 : 2;
  return Transaction.from({ type, chainId, nonce, to, data, value: valueWei, gasLimit, ...fees });
}
