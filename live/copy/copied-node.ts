import type { Address } from "../../base/address";
import type { Execution } from "../../evm/execution";
import type { BlockPlan } from "../../simulator/block";
import { SimulatorNode } from "../../simulator/node";
import type { NextBlock } from "../../simulator/planner";
import type { SentTransaction } from "../../simulator/receipt";

/** Fetches the accounts that a node reads outside the EVM: a transaction's sender, and whoever a block rewards. */
export class CopiedNode extends SimulatorNode {
  override async planNext(hasTransactions?: boolean, nowSeconds?: number): Promise<NextBlock> {
    const next = await super.planNext(hasTransactions, nowSeconds);
    if (this.planner.rewardFor(next) > 0n) await this.load(next.beneficiary);
    return next;
  }

  override async submit(
    transaction: SentTransaction,
    next: BlockPlan | NextBlock,
  ): Promise<Execution | undefined> {
    await this.load(transaction.from);
    return super.submit(transaction, next);
  }

  private async load(address: Address): Promise<void> {
    await this.chain.head.state.remote?.load(address);
  }
}
