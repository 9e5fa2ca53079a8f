/** Why a transaction cannot be taken. Clients sort these by their opening words, so those are the usual ones. */
import { QuorateError } from "../base/errors";
import { formatFork, includesFork } from "../consensus/forks";
import { feeCapOf, intrinsicGasOf, type Transaction } from "../evm/transaction";
import { transactionGasCap } from "../evm/validator-contract";
import type { WorldState } from "../evm/world-state";
import type { BlockPlan } from "./block";
import type { Pool } from "./pool";
import type { SentTransaction } from "./receipt";

const REPLACEMENT_BUMP_PERCENT = 10n;

export function refusal(message: string): QuorateError {
  return new QuorateError("TRANSACTION_REFUSED", message);
}

/** What stops a transaction from starting on `state`, nonces aside. Calls are held to this too. */
export function problemStarting(
  transaction: Transaction,
  state: WorldState,
  baseFeePerGas = 0n,
): string | undefined {
  const { from, body } = transaction;
  const intrinsicGas = intrinsicGasOf(transaction);
  if (body.gasLimit < intrinsicGas) {
    return `Intrinsic gas too low: the transaction requires at least ${intrinsicGas} gas but got ${body.gasLimit}.`;
  }
  const feeCap = feeCapOf(transaction);
  if (feeCap < baseFeePerGas) {
    return `Max fee per gas less than block base fee: ${feeCap} wei is offered, and the base fee is ${baseFeePerGas}.`;
  }
  const { balance, code } = state.account(from);
  const cost = body.gasLimit * feeCap + body.value;
  if (balance < cost) {
    return (
      `Sender doesn't have enough funds to send tx (insufficient funds): gas and value can cost ${cost} wei, ` +
      `and ${from} has ${balance}.`
    );
  }
  if (!transaction.isImpersonated && code.bytes.length > 0 && code.bytes[0] !== 0xef) {
    return `Sender not an EOA: ${from} has code, so it cannot sign transactions. Impersonate it instead.`;
  }
  return undefined;
}

/**
 * Throws unless the pool can take the transaction.
 * @param mustBeNext Whether it has to fit the very next block, as when each transaction is mined at once.
 */
export function assertAdmissible(
  transaction: SentTransaction,
  { state, next, pool, mustBeNext }: { state: WorldState; next: BlockPlan; pool: Pool; mustBeNext: boolean },
): void {
  const { from, hash, body } = transaction;
  if (!includesFork(next.fork, "byzantium")) {
    throw refusal(
      `Besu puts no transaction in a ${formatFork(next.fork)} block. Set byzantiumBlock or a later fork.`,
    );
  }
  if (pool.withHash(hash)) throw refusal(`Known transaction: ${hash} is already waiting for a block.`);

  const expected = pool.nextNonce(from, state);
  if (body.nonce < state.account(from).nonce) {
    throw refusal(`Nonce too low. Expected nonce to be ${expected} but got ${body.nonce}.`);
  }
  if (mustBeNext && body.nonce > expected) {
    throw refusal(
      `Nonce too high. Expected nonce to be ${expected} but got ${body.nonce}. Automining queues nothing.`,
    );
  }

  const cap = transactionGasCap(next);
  if (body.gasLimit > cap) {
    throw refusal(`Transaction gas limit is ${body.gasLimit} and exceeds block gas limit of ${cap}.`);
  }
  const problem = problemStarting(transaction, state, mustBeNext ? next.baseFeePerGas : 0n);
  if (problem !== undefined) throw refusal(problem);

  const rival = pool.withNonce(from, body.nonce);
  const needed = rival && (feeCapOf(rival) * (100n + REPLACEMENT_BUMP_PERCENT) + 99n) / 100n;
  if (needed !== undefined && feeCapOf(transaction) < needed) {
    throw refusal(
      `Replacement transaction underpriced: offer at least ${needed} wei a gas to replace nonce ${body.nonce}.`,
    );
  }
}
