/** EthereumJS's transaction object, from fields that are already typed. */
import type { Common } from "@ethereumjs/common";
import { createTx, type TypedTransaction, type TypedTxData } from "@ethereumjs/tx";
import { Address as EvmAddress } from "@ethereumjs/util";

import { bigIntToBytes, hexToBytes } from "../base/hex";
import type { TransactionFields } from "./transaction-fields";

/** The last call that EthereumJS accepted, before anybody signed it. */
let last:
  | { readonly fields: TransactionFields; readonly common: Common; readonly body: TypedTransaction }
  | undefined;

const MAX_NONCE = 2n ** 64n - 2n;

/**
 * Throws EthereumJS's error if the fork does not allow the fields. Its constructor takes every number through hex
 * text and back, so a call on the same terms as the last one is copied from that.
 */
export function createBody(fields: TransactionFields, common: Common): TypedTransaction {
  const { to, nonce, value, data, accessList, authorizationList } = fields;
  if (to === undefined || accessList || authorizationList || nonce > MAX_NONCE)
    return construct(fields, common);
  if (last?.common !== common || !hasSameTerms(last.fields, fields))
    last = { fields, common, body: construct(fields, common) };
  const blank = Object.create(Object.getPrototypeOf(last.body) as object) as object;
  return Object.assign(blank, last.body, {
    to: new EvmAddress(hexToBytes(to)),
    nonce,
    value,
    data,
    cache: {},
  });
}

function hasSameTerms(one: TransactionFields, other: TransactionFields): boolean {
  return (
    one.type === other.type &&
    one.gasLimit === other.gasLimit &&
    one.maxFeePerGas === other.maxFeePerGas &&
    one.maxPriorityFeePerGas === other.maxPriorityFeePerGas
  );
}

function construct(fields: TransactionFields, common: Common): TypedTransaction {
  const { type, to, nonce, gasLimit, value, data, maxFeePerGas, maxPriorityFeePerGas, accessList } = fields;
  const authorizationList = fields.authorizationList?.map(({ chainId, address, nonce, yParity, r, s }) => [
    bigIntToBytes(chainId),
    hexToBytes(address),
    ...[nonce, yParity, r, s].map(bigIntToBytes),
  ]);
  const txData = {
    type,
    to: to && hexToBytes(to),
    nonce,
    gasLimit,
    value,
    data,
    accessList,
    authorizationList,
    gasPrice: type < 2 ? maxFeePerGas : undefined,
    maxFeePerGas,
    maxPriorityFeePerGas,
  };
  return createTx(txData as TypedTxData, { common, freeze: false });
}
