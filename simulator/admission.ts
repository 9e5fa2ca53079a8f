/** Why a transaction cannot be taken. Clients sort these by their opening words, so those are the usual ones. */
import { QuorateError } from "../base/errors";
import { byteLengthOf } from "../base/hex";
import { type Fork, formatFork, includesFork } from "../consensus/forks";
import { feeCapOf, intrinsicGasOf, type Transaction } from "../evm/transaction";
import type { AccountState, WorldState } from "../evm/world-state";
import type { BlockPlan } from "./block";
import type { Chain } from "./chain";
import type { MethodLimits } from "./hosting";
import type { Pool } from "./pool";
import type { SentTransaction } from "./receipt";

const REPLACEMENT_BUMP_PERCENT = 10n;

export type RefusalReason =
  | "ALREADY_KNOWN"
  | "BELOW_BASE_FEE"
  | "BELOW_MIN_GAS_PRICE"
  | "GAS_ABOVE_LIMIT"
  | "GAS_BELOW_INTRINSIC"
  | "INSUFFICIENT_FUNDS"
  | "MALFORMED"
  | "NONCE_TOO_FAR"
  | "NONCE_TOO_HIGH"
  | "NONCE_TOO_LOW"
  | "POOL_FULL"
  | "REPLACEMENT_UNDERPRICED"
  | "SENDER_HAS_CODE"
  | "TYPE_UNSUPPORTED"
  | "WRONG_CHAIN_ID";

export class Refusal extends QuorateError {
  constructor(
    problem: string,
    readonly reason: RefusalReason | undefined,
  ) {
    super("TRANSACTION_REFUSED", { problem });
    // Wallets and tests match on a node's exact words, which have no full stop.
    this.message = problem;
  }
}

export function refusal(message: string, reason?: RefusalReason): Refusal {
  return new Refusal(message, reason);
}

/** What stops a transaction from starting on `state`, nonces aside. Calls are held to this too. */
export function problemStarting(
  transaction: Transaction,
  state: WorldState,
  baseFeePerGas = 0n,
): Refusal | undefined {
  const { from, body } = transaction;
  const intrinsicGas = intrinsicGasOf(transaction);
  if (body.gasLimit < intrinsicGas) {
    return refusal(
      `Intrinsic gas too low: the transaction requires at least ${intrinsicGas} gas but got ${body.gasLimit}.`,
      "GAS_BELOW_INTRINSIC",
    );
  }
  const feeCap = feeCapOf(transaction);
  if (feeCap < baseFeePerGas) {
    return refusal(
      `Max fee per gas less than block base fee: ${feeCap} wei is offered, and the base fee is ${baseFeePerGas}.`,
      "BELOW_BASE_FEE",
    );
  }
  const sender = state.account(from);
  const { balance } = sender;
  const cost = body.gasLimit * feeCap + body.value;
  if (balance < cost) {
    return refusal(
      `Sender doesn't have enough funds to send tx (insufficient funds): gas and value can cost ${cost} wei, ` +
        `and ${from} has ${balance}.`,
      "INSUFFICIENT_FUNDS",
    );
  }
  if (!transaction.isImpersonated && isContract(sender)) {
    return refusal(
      `Sender not an EOA: ${from} has code, so it cannot sign transactions. Impersonate it instead.`,
      "SENDER_HAS_CODE",
    );
  }
  return undefined;
}

/** An account that has only delegated to code (EIP-7702) still signs for itself. */
export function isContract({ code }: AccountState): boolean {
  return code.bytes.length > 0 && code.bytes[0] !== 0xef;
}

export function assertTakesTransactions(fork: Fork): void {
  if (includesFork(fork, "byzantium")) return;
  throw refusal(
    `Besu puts no transaction in a ${formatFork(fork)} block. Set byzantiumBlock or a later fork.`,
  );
}

/**
 * Throws unless the pool can take the transaction.
 * @param mustBeNext Whether it has to fit the very next block, as when each transaction is mined at once.
 */
export function assertAdmissible(
  transaction: SentTransaction,
  { chain, next, pool, mustBeNext }: { chain: Chain; next: BlockPlan; pool: Pool; mustBeNext: boolean },
): void {
  const { from, hash, body } = transaction;
  const { state } = chain.head;
  assertTakesTransactions(next.fork);
  if (pool.withHash(hash))
    throw refusal(`Known transaction: ${hash} is already waiting for a block.`, "ALREADY_KNOWN");

  const expected = pool.nextNonce(from, state);
  if (body.nonce < state.account(from).nonce) {
    throw refusal(`Nonce too low. Expected nonce to be ${expected} but got ${body.nonce}.`, "NONCE_TOO_LOW");
  }
  if (mustBeNext && body.nonce > expected) {
    throw refusal(
      `Nonce too high. Expected nonce to be ${expected} but got ${body.nonce}. Automining queues nothing.`,
      "NONCE_TOO_HIGH",
    );
  }

  const cap = chain.transactionGasCap(next);
  if (body.gasLimit > cap) {
    const limit = cap < next.gasLimit ? "the cap for one transaction" : "block gas limit";
    throw refusal(
      `Transaction gas limit is ${body.gasLimit} and exceeds ${limit} of ${cap}.`,
      "GAS_ABOVE_LIMIT",
    );
  }
  const problem = problemStarting(transaction, state, mustBeNext ? next.baseFeePerGas : 0n);
  if (problem !== undefined) throw problem;

  const rival = pool.withNonce(from, body.nonce);
  const needed = rival && (feeCapOf(rival) * (100n + REPLACEMENT_BUMP_PERCENT) + 99n) / 100n;
  if (needed !== undefined && feeCapOf(transaction) < needed) {
    throw refusal(
      `Replacement transaction underpriced: offer at least ${needed} wei a gas to replace nonce ${body.nonce}.`,
      "REPLACEMENT_UNDERPRICED",
    );
  }
}

/** Throws if the transaction would have to wait, and a shared pool has no place for it. */
export function assertRoomToWait(
  transaction: SentTransaction,
  { state, pool, limits }: { state: WorldState; pool: Pool; limits: MethodLimits },
): void {
  const { from, body, raw } = transaction;
  const { nonce } = state.account(from);
  if (body.nonce > pool.nextNonce(from, state) && body.nonce - nonce > limits.nonceGap) {
    throw refusal(
      `Nonce too high: ${body.nonce} is more than ${limits.nonceGap} ahead of ${nonce}. Send the earlier ones first.`,
      "NONCE_TOO_FAR",
    );
  }
  if (limits.poolBytes === Infinity && limits.poolTransactions === Infinity) return;
  // One that can run at once gets twice the room, so that those that never can do not shut everybody out.
  const share = body.nonce === nonce ? 2 : 1;
  const rival = pool.withNonce(from, body.nonce);
  const others = pool.all().filter((waiting) => waiting !== rival);
  const bytes = others.reduce((sum, waiting) => sum + byteLengthOf(waiting.raw), byteLengthOf(raw));
  if (others.length >= share * limits.poolTransactions || bytes > share * limits.poolBytes) {
    throw refusal(
      `The transaction pool is full: ${others.length} are waiting. Send it again after the next block.`,
      "POOL_FULL",
    );
  }
}
