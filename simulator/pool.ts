import type { Address } from "../base/address";
import type { Hex } from "../base/hex";
import { effectiveGasPrice } from "../evm/transaction";
import type { WorldState } from "../evm/world-state";
import type { SentTransaction } from "./receipt";

/** Transactions that wait for a block. A sender has at most one for each nonce. */
export class Pool {
  private readonly byHash = new Map<Hex, SentTransaction>();
  private readonly bySender = new Map<Address, Map<bigint, SentTransaction>>();

  get size(): number {
    return this.byHash.size;
  }

  /** In order of arrival. */
  all(): SentTransaction[] {
    return [...this.byHash.values()];
  }

  withHash(hash: Hex): SentTransaction | undefined {
    return this.byHash.get(hash);
  }

  withNonce(sender: Address, nonce: bigint): SentTransaction | undefined {
    return this.bySender.get(sender)?.get(nonce);
  }

  /** The first nonce that neither `state` nor a waiting transaction has used. */
  nextNonce(sender: Address, state: WorldState): bigint {
    let { nonce } = state.account(sender);
    while (this.withNonce(sender, nonce)) nonce++;
    return nonce;
  }

  /** Takes the place of any transaction with the same sender and nonce. */
  add(transaction: SentTransaction): void {
    const { from, body, hash } = transaction;
    const replaced = this.withNonce(from, body.nonce);
    if (replaced) this.remove(replaced);
    this.byHash.set(hash, transaction);
    this.bySender.set(
      from,
      (this.bySender.get(from) ?? new Map<bigint, SentTransaction>()).set(body.nonce, transaction),
    );
  }

  remove(transaction: SentTransaction): void {
    const { from, body, hash } = transaction;
    if (!this.byHash.delete(hash)) return;
    const own = this.bySender.get(from);
    own?.delete(body.nonce);
    if (own?.size === 0) this.bySender.delete(from);
  }

  replaceWith(transactions: readonly SentTransaction[]): void {
    this.byHash.clear();
    this.bySender.clear();
    for (const transaction of transactions) this.add(transaction);
  }

  /** Drops those whose nonce `state` has passed. */
  removeStale(state: WorldState): void {
    for (const transaction of this.byHash.values()) {
      if (transaction.body.nonce < state.account(transaction.from).nonce) this.remove(transaction);
    }
  }

  /**
   * Offers transactions for a block: each sender's in nonce order, and otherwise the best paying first, then the
   * earliest. A sender is passed over from the first of its transactions that leaves `state()` at the same nonce.
   */
  *offers(state: () => WorldState, baseFeePerGas: bigint | undefined): Generator<SentTransaction> {
    let arrival: ReadonlyMap<SentTransaction, number> | undefined;
    const placeOf = (transaction: SentTransaction): number =>
      (arrival ??= new Map(this.all().map((each, index) => [each, index]))).get(transaction) ?? 0;
    const worstFirst = (a: SentTransaction, b: SentTransaction): number =>
      Number(effectiveGasPrice(a, baseFeePerGas) - effectiveGasPrice(b, baseFeePerGas)) ||
      placeOf(b) - placeOf(a);
    const nextOf = (sender: Address): SentTransaction | undefined =>
      this.withNonce(sender, state().account(sender).nonce);

    const ready = [...this.bySender.keys()].flatMap((sender) => nextOf(sender) ?? []).sort(worstFirst);
    for (let best = ready.pop(); best; best = ready.pop()) {
      // An EIP-7702 authorization in an earlier transaction can have used this nonce.
      if (nextOf(best.from) === best) yield best;
      const following = nextOf(best.from);
      if (following === undefined || following === best) continue;
      ready.splice(ready.findLastIndex((other) => worstFirst(other, following) < 0) + 1, 0, following);
    }
  }
}
