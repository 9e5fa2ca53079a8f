import type { Address } from "../base/address";
import { formatNumber } from "../base/count";
import { hasCode, QuorateError } from "../base/errors";
import { hexToBytes } from "../base/hex";
import { sentenceOf } from "../base/words";
import type { Execution } from "../evm/execution";
import { describeFailure, isCustomError } from "../evm/failure";
import { impersonatedTransaction } from "../evm/transaction";
import { formatWei } from "../input/units";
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
    const to = call.to ?? validatorContractFrom(node.chain.rules, next);
    try {
      if (to === undefined)
        throw new QuorateError("TRANSACTION_REFUSED", { problem: "The chain has no validator contract now" });
      const isContract = node.chain.head.state.account(to).code.bytes.length > 0;
      const execution = await this.submit(call, to, next);
      this.lastMined = call.number;
      await this.judge(call, execution, next);
      if (!isContract && call.data !== "0x") {
        this.journal.fail(
          call.number,
          "CALL_NO_CODE",
          `calls ${to}, where there is no code, so it does nothing. Correct "to".`,
        );
      }
      return true;
    } catch (error) {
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
    const gasLimit = node.chain.transactionGasCap(next);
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
    const execution = await node.submit(transaction, next).finally(() => credit(-loan));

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
    { fork, number }: NextBlock,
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

function max(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}
