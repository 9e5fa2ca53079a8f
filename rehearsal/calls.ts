import type { Address } from "../base/address";
import { formatNumber } from "../base/count";
import { hasCode, QuorateError } from "../base/errors";
import { hexToBytes } from "../base/hex";
import { sentenceOf } from "../base/words";
import { gasLimitTowards, MIN_GAS_LIMIT } from "../consensus/rules/gas-limit";
import type { Execution } from "../evm/execution";
import { describeFailure, isCustomError } from "../evm/failure";
import { impersonatedTransaction } from "../evm/transaction";
import { formatWei } from "../input/units";
import type { BlockPlan } from "../simulator/block";
import type { Chain } from "../simulator/chain";
import { ChainHaltedError } from "../simulator/halt";
import type { SimulatorNode } from "../simulator/node";
import type { NextBlock } from "../simulator/planner";
import type { ProviderParts } from "../simulator/provider";
import { withHash } from "../simulator/receipt";
import type { Journal } from "./journal";
import { validatorContractFrom } from "./plan/modes";
import type { PlanStep, StepOf } from "./plan/plan";

type CallStep = StepOf<"call">;

/** A plan's calls. Each gets a block of its own, as soon as the chain can make one. */
export class Calls {
  /** Oldest first. */
  readonly waiting: CallStep[] = [];
  /** How each mined call failed, or `undefined` if it did not. */
  readonly failures = new Map<number, string | undefined>();
  lastMined: number | undefined;
  /** Takes back a call that split the validators. Until then it stays in their pools, and keeps them apart. */
  private withdraw: (() => void) | undefined;
  private readonly meantToRevert: ReadonlySet<number>;

  constructor(
    private readonly parts: ProviderParts,
    private readonly journal: Journal,
    steps: readonly PlanStep[],
  ) {
    const expectations = steps.flatMap((step) => (step.kind === "expect" ? step.expectations : []));
    this.meantToRevert = new Set(
      expectations.flatMap((one) => (one.kind === "revert" && one.reverts ? one.callStep : [])),
    );
  }

  send(step: CallStep): void {
    this.waiting.push(step);
    this.journal.mark(step.number, "stalled", "No block took it.");
  }

  /** Mines the oldest call in `next`, and says whether it did. No block is made for one that no node would take. */
  async mineOldest(next: NextBlock): Promise<boolean> {
    const call = this.waiting.shift();
    if (call === undefined) return false;
    const { node } = this.parts;
    this.withdraw?.();
    this.withdraw = undefined;
    const to = call.to ?? validatorContractFrom(node.chain.rules, next);
    try {
      if (to === undefined)
        throw new QuorateError("TRANSACTION_REFUSED", { problem: "The chain has no validator contract now" });
      const isContract = node.chain.head.state.account(to).code.bytes.length > 0;
      const execution = await this.submit(call, to, next);
      this.lastMined = call.number;
      await this.judge(call, execution, node.chain.head);
      if (!isContract && call.data !== "0x") {
        this.journal.fail(
          call.number,
          "CALL_NO_CODE",
          `calls ${to}, where there is no code, so it does nothing. Correct "to".`,
        );
      }
      return true;
    } catch (error) {
      if (error instanceof ChainHaltedError && error.isSplit) {
        this.waiting.unshift(call);
        return false;
      }
      if (!hasCode(error, "TRANSACTION_REFUSED")) throw error;
      this.journal.fail(call.number, "CALL_REFUSED", `cannot be sent. ${sentenceOf(error)}`);
      return false;
    }
  }

  reportUnmined(): void {
    for (const { number, description } of this.waiting) {
      const words = {
        problem: `${this.journal.wording.subject(number)} sends ${description} to a halted chain, so no block takes it`,
      };
      this.journal.report("warning", "CALL_NEVER_MINED", number, words);
    }
  }

  /** The sender borrows its gas money for the block, and repays what it can. */
  private async submit(call: CallStep, to: Address, next: NextBlock): Promise<Execution | undefined> {
    const { node } = this.parts;
    const { from, valueWei: value } = call;
    const { nonce, balance } = node.chain.head.state.account(from);
    if (balance < value) {
      throw new QuorateError("TRANSACTION_REFUSED", {
        problem: `It pays ${formatWei(value)}, and the sender has ${formatWei(balance)}`,
      });
    }
    const price = next.baseFeePerGas ?? 0n;
    const gasLimit = gasForCall(node, next);
    const fees = { maxFeePerGas: price, maxPriorityFeePerGas: price };
    const fields = {
      type: 0,
      from,
      to,
      nonce,
      gasLimit,
      value,
      data: hexToBytes(call.data),
      ...fees,
    } as const;
    const transaction = withHash(impersonatedTransaction(fields, node.machine.common(next.fork)));

    const loan = max(0n, gasLimit * price + value - balance);
    const credit = (wei: bigint): void => {
      if (wei === 0n) return;
      node.editState((state) =>
        state.withAccount(from, { balance: max(0n, state.account(from).balance + wei) }),
      );
    };
    credit(loan);
    const execution = await node.submit(transaction, next).catch((error: unknown) => {
      const withdraw = (): void => {
        node.pool.remove(transaction);
        credit(-loan);
      };
      if (error instanceof ChainHaltedError && error.isSplit) {
        node.pool.add(transaction);
        this.withdraw = withdraw;
      } else withdraw();
      throw error;
    });
    credit(-loan);

    const fee = (execution?.gasUsed ?? 0n) * price;
    if (balance - value < fee) {
      const lack = `${this.journal.names.of(from)} has ${formatWei(balance - value)} for a fee of ${formatWei(fee)}`;
      const words = {
        problem: `In ${this.journal.wording.step(call.number)}, ${lack}. The rehearsal lent it the rest`,
        fix: "Fund it before the real call",
      };
      this.journal.report("warning", "SENDER_UNFUNDED", call.number, words);
    }
    return execution;
  }

  private async judge(
    call: CallStep,
    execution: Execution | undefined,
    { fork, number }: BlockPlan,
  ): Promise<void> {
    const mined = `Mined in block ${formatNumber(number)}.`;
    this.journal.mark(call.number, "done", mined);
    this.failures.set(call.number, undefined);
    if (execution?.failure === undefined) return;

    const { failure, output } = execution;
    const customError = isCustomError(output) ? await this.parts.customErrors.describe(output) : undefined;
    const account = describeFailure(failure, output, fork, customError).replace(/\.$/, "");
    this.failures.set(call.number, account);
    if (this.meantToRevert.has(call.number))
      this.journal.mark(call.number, "done", `${mined} It ${account}.`);
    else this.journal.fail(call.number, "CALL_REVERTED", `calls ${call.description}, which ${account}.`);
  }
}

/** All that a block allows. Where validators differ, it is what each of them would allow. */
export function gasForCall({ chain, fleet }: SimulatorNode, block: BlockPlan): bigint {
  if (fleet?.agreesOnEverything !== false) return chain.transactionGasCap(block);
  const gasLimit = gasLimitTowards(chain.head.gasLimit, MIN_GAS_LIMIT);
  const capOf = (own: Chain): bigint =>
    own.transactionGasCap({ ...block, gasLimit, fork: own.rules.forks.at(-1)?.fork ?? block.fork });
  const caps = block.validators.members.map((one) => capOf(fleet.chainOf(one)));
  return caps.reduce((least, cap) => (cap < least ? cap : least), gasLimit);
}

function max(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}
