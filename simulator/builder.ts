import { EMPTY_REQUESTS_HASH } from "../consensus/header";
import { endsAtWithdrawals } from "../consensus/rules/header-fields";
import { behaves } from "../consensus/rules/releases/table";
import type { Execution } from "../evm/execution";
import type { Machine } from "../evm/machine";
import { SystemCallError, SystemCalls } from "../evm/system-calls";
import { problemStarting } from "./admission";
import { type Block, type BlockPlan, createBlock, gasUsedIn } from "./block";
import type { Chain } from "./chain";
import { ChainHaltedError } from "./halt";
import type { Pool } from "./pool";
import { outcomeOf, type Receipt, receiptAfter, type SentTransaction } from "./receipt";

export interface BuiltBlock {
  readonly block: Block;
  /** One for each of the block's receipts. */
  readonly executions: readonly Execution[];
}

const NO_RECEIPTS: readonly Receipt[] = [];

interface BlockSources {
  readonly chain: Chain;
  readonly machine: Machine;
  readonly pool: {
    readonly size: number;
    offers(...terms: Parameters<Pool["offers"]>): Iterable<SentTransaction>;
  };
}

/**
 * Runs what fits from the pool on top of the head, between the system calls, and pays the reward. It changes neither
 * the chain nor the pool. Throws {@link ChainHaltedError} if a system call fails.
 */
export async function buildBlock(
  { chain, machine, pool }: BlockSources,
  plan: BlockPlan,
  rewardWei: bigint,
): Promise<BuiltBlock> {
  const { head } = chain;
  const { systemContracts } = chain.config;
  const { release } = chain.rules;
  const halt = (error: unknown): never => {
    throw error instanceof SystemCallError ? new ChainHaltedError(head.number, error.message) : error;
  };
  const system = systemContracts && new SystemCalls(machine, systemContracts, chain.contextOf(plan));
  let { state } = head;
  if (system) state = await system.before(state, behaves(release, "failedHistoryCallHalts")).catch(halt);
  const isCutShort = endsAtWithdrawals(chain.config, plan.fork, release);
  if (
    isCutShort &&
    plan.validators.members.length > 1 &&
    state !== head.state &&
    state.root() !== head.state.root()
  ) {
    const reason =
      "The proposer calls the beacon roots contract. Under fixedBaseFee its header has no beacon root, " +
      "so the other validators do not, and they refuse the block's state root.";
    throw new ChainHaltedError(head.number, reason);
  }
  const receipts: Receipt[] = [];
  const executions: Execution[] = [];

  if (pool.size > 0) {
    const context = chain.contextOf(plan);
    const cap = chain.transactionGasCap(plan);
    for (const transaction of pool.offers(() => state, plan.baseFeePerGas)) {
      const { gasLimit } = transaction.body;
      const fits = gasLimit <= plan.gasLimit - gasUsedIn({ receipts }) && gasLimit <= cap;
      if (!fits || problemStarting(transaction, state, plan.baseFeePerGas) !== undefined) continue;
      const execution = await machine.run(state, context, transaction);
      state = execution.state;
      executions.push(execution);
      receipts.push(receiptAfter(receipts.at(-1), transaction, outcomeOf(execution)));
    }
  }

  let requestsHash = EMPTY_REQUESTS_HASH;
  if (system) {
    const logs = receipts.flatMap((receipt) => receipt.logs);
    ({ state, requestsHash } = await system.after(state, logs).catch(halt));
  }

  // A reward of zero does not create the beneficiary's account.
  if (rewardWei > 0n) {
    state = state.withAccount(plan.beneficiary, {
      balance: state.account(plan.beneficiary).balance + rewardWei,
    });
  }
  const extras = { vanity: chain.vanity, endsAtWithdrawals: isCutShort, requestsHash };
  return {
    block: createBlock(plan, head, receipts.length > 0 ? receipts : NO_RECEIPTS, state, extras),
    executions,
  };
}
