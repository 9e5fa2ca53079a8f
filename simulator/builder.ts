import type { Execution } from "../evm/execution";
import type { Machine } from "../evm/machine";
import { transactionGasCap } from "../evm/validator-contract";
import { problemStarting } from "./admission";
import { type Block, type BlockPlan, createBlock, gasUsedIn } from "./block";
import type { Chain } from "./chain";
import type { Pool } from "./pool";
import { outcomeOf, type Receipt, receiptAfter } from "./receipt";

export interface BuiltBlock {
  readonly block: Block;
  /** One for each of the block's receipts. */
  readonly executions: readonly Execution[];
}

const NO_RECEIPTS: readonly Receipt[] = [];

/** Runs what fits from the pool on top of the head and pays the reward. It changes neither the chain nor the pool. */
export async function buildBlock(
  { chain, machine, pool }: { readonly chain: Chain; readonly machine: Machine; readonly pool: Pool },
  plan: BlockPlan,
  rewardWei: bigint,
): Promise<BuiltBlock> {
  let { state } = chain.head;
  const receipts: Receipt[] = [];
  const executions: Execution[] = [];

  if (pool.size > 0) {
    const context = chain.contextOf(plan);
    for (const transaction of pool.offers(() => state, plan.baseFeePerGas)) {
      const { gasLimit } = transaction.body;
      const fits = gasLimit <= plan.gasLimit - gasUsedIn({ receipts }) && gasLimit <= transactionGasCap(plan);
      if (!fits || problemStarting(transaction, state, plan.baseFeePerGas) !== undefined) continue;
      const execution = await machine.run(state, context, transaction);
      state = execution.state;
      executions.push(execution);
      receipts.push(receiptAfter(receipts.at(-1), transaction, outcomeOf(execution)));
    }
  }

  // A reward of zero does not create the beneficiary's account.
  if (rewardWei > 0n) {
    state = state.withAccount(plan.beneficiary, {
      balance: state.account(plan.beneficiary).balance + rewardWei,
    });
  }
  return {
    block: createBlock(plan, chain.head, receipts.length > 0 ? receipts : NO_RECEIPTS, state),
    executions,
  };
}
