/**
 * Everything around a transaction's outermost call: the nonce, fees, refunds and the clearing up. EthereumJS's
 * `runTx` gives the same result, but checks again what the pool has checked and takes longer than most calls do.
 */
import type { Common } from "@ethereumjs/common";
import type { EVM, EVMResult, EVMRunCallOpts, ExecResult } from "@ethereumjs/evm";
import { createAddressFromString } from "@ethereumjs/util";

import type { Address } from "../base/address";
import { bytesToHex } from "../base/hex";
import type { BlockContext, SystemCall } from "./execution";
import type { Journal } from "./journal";
import type { WorldStateManager } from "./state-manager";
import { effectiveGasPrice, gasTermsOf, type Transaction } from "./transaction";
import type { AccessListItem } from "./transaction-fields";
import type { WorldState } from "./world-state";

export interface Settled extends EVMResult {
  readonly totalGasSpent: bigint;
  readonly accessList?: AccessListItem[];
}

export interface Engine {
  readonly evm: EVM;
  readonly journal: Journal;
  readonly stateManager: WorldStateManager;
}

/** Runs a transaction without authorizations, whose sender can pay for it. */
export async function settle(
  { evm, journal, stateManager }: Engine,
  transaction: Transaction,
  { beneficiary, baseFeePerGas = 0n }: BlockContext,
  block: EVMRunCallOpts["block"],
): Promise<Settled> {
  const { common } = evm;
  const { from, body } = transaction;
  const { to, value, data, gasLimit } = body;
  const { intrinsicGas, floorGas } = gasTermsOf(transaction);
  const gasPrice = effectiveGasPrice(transaction, baseFeePerGas);
  const pay = (address: Address, wei: bigint): void => {
    const { state } = stateManager;
    // An account that is paid nothing would be made only to be swept.
    if (wei > 0n || !journal.sweepsEmptyAccounts)
      stateManager.state = state.withAccount(address, { balance: state.account(address).balance + wei });
    journal.touch(address);
  };

  journal.addAlwaysWarmAddress(from);
  if (to) journal.addAlwaysWarmAddress(bytesToHex(to.bytes));
  if (common.isActivatedEIP(3651)) journal.addAlwaysWarmAddress(beneficiary);
  for (const [address, slots] of "accessList" in body ? body.accessList : []) {
    journal.addAlwaysWarmAddress(bytesToHex(address));
    for (const slot of slots) journal.addAlwaysWarmSlot(bytesToHex(address), bytesToHex(slot));
  }

  const { nonce, balance } = stateManager.state.account(from);
  const charged = { nonce: nonce + 1n, balance: balance - gasLimit * gasPrice };
  stateManager.state = stateManager.state.withAccount(from, charged);

  const { createdAddress, execResult } = await evm.runCall({
    block,
    gasPrice,
    caller: body.getSenderAddress(),
    gasLimit: gasLimit - intrinsicGas,
    to,
    value,
    data,
    skipNonceIncrement: true,
  });

  const { executionGasUsed, gasRefund = 0n } = execResult;
  const used = intrinsicGas + executionGasUsed;
  const mostRefund = used / common.param("maxRefundQuotient");
  const refunded = used - (gasRefund < mostRefund ? gasRefund : mostRefund);
  const totalGasSpent = refunded > floorGas ? refunded : floorGas;
  pay(from, (gasLimit - totalGasSpent) * gasPrice);
  pay(beneficiary, totalGasSpent * (common.isActivatedEIP(1559) ? gasPrice - baseFeePerGas : gasPrice));

  stateManager.state = withoutDestroyed(stateManager.state, execResult, common);
  journal.sweep();
  return { createdAddress, execResult, totalGasSpent };
}

export async function settleSystemCall(
  { evm, journal }: Engine,
  { from, to, data, gasLimit }: SystemCall,
  block: EVMRunCallOpts["block"],
): Promise<Settled> {
  const [caller, callee] = [from, to].map(createAddressFromString);
  const { execResult } = await evm.runCall({
    block,
    caller,
    to: callee,
    data,
    gasLimit,
    skipNonceIncrement: true,
  });
  journal.sweep();
  return { execResult, totalGasSpent: execResult.executionGasUsed };
}

export function withoutDestroyed(
  state: WorldState,
  { selfdestruct, createdAddresses }: ExecResult,
  common: Common,
): WorldState {
  let after = state;
  for (const address of selfdestruct?.keys() ?? []) {
    // From Cancun on, only a contract that the same transaction made is really destroyed.
    if (!common.isActivatedEIP(6780) || createdAddresses?.has(address)) after = after.without(address);
  }
  return after;
}
