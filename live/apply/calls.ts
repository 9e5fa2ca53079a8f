import { optionsFor } from "../../base/check-options";
import { hasCode } from "../../base/errors";
import { type Hex, toQuantity } from "../../base/hex";
import type { PlanDocument } from "../../rehearsal/plan/document";
import type { StepOf } from "../../rehearsal/plan/plan";
import { fetchQuantity } from "../node-reads";
import { deliver } from "../write/deliver";
import { type Message, nextNonce } from "../write/prepare";
import { Writer } from "../write/writer";
import { type MinedCall, PastCalls, type Position } from "./past-calls";
import type { Session, StepEnd } from "./session";

type CallStep = StepOf<"call">;

/** About five days of two-second blocks. */
const MOST_BLOCKS_BACK = 200_000;

/**
 * A plan's calls. The chain is searched for a call up to some block, and it is sent with the nonce that its sender had
 * at that block, or not at all. So of any number of tries, by any number of runs, only one can be mined.
 */
export class Calls {
  private past: PastCalls;

  constructor(private readonly session: Session) {
    this.past = this.pastAfter(session.journal.startBlock);
  }

  /** Settles the transaction that an earlier run signed. If no node has it, its step starts over, rehearsal and all. */
  async resume(): Promise<void> {
    const { rpc, journal, options, remaining } = this.session;
    const { sending } = journal;
    const step = remaining.find(({ number }) => number === sending?.step);
    if (!sending || step?.kind !== "call" || options.dryRun) return;
    const { hash, raw } = sending;
    if ((await rpc.call("eth_getTransactionByHash", hash)) === null) return;
    const receipt = await deliver(rpc, raw, options);
    if (receipt.succeeded) await this.finish(step, await this.past.byHash(hash), "Sent");
  }

  /** For a plan that no longer fits the chain: goes back to where somebody else began it, if anybody has. */
  async findBeginning(): Promise<void> {
    const { session } = this;
    const first = session.remaining.find((step) => step.kind === "call");
    if (first?.kind !== "call" || (await session.try(() => true)).passed) return;
    const past = this.pastAfter(Math.max(0, session.head - MOST_BLOCKS_BACK));
    const begun = (await past.withEvents(this.messageOf(first), session.head)).at(-1);
    if (begun === undefined) return;
    await session.beginAfter(begun.block - 1);
    this.past = this.pastAfter(begun.block - 1);
  }

  /** Members need not act in the plan's order, so every call that remains is looked for. */
  async recognise(): Promise<void> {
    const { session } = this;
    for (const step of session.remaining) {
      if (step.kind !== "call") continue;
      const taken = session.journal.done.map(({ transaction }) => transaction?.hash);
      const calls = await this.past.withEvents(this.messageOf(step), session.head);
      const call = calls.find(({ hash }) => !taken.includes(hash));
      if (call) await this.finish(step, call, "Found");
    }
  }

  async perform(step: CallStep): Promise<StepEnd> {
    const { session } = this;
    const { rpc, options, journal } = session;
    await session.catchUpTo(session.blockBefore(step.number));
    const nonce = Number(
      await fetchQuantity(rpc, "eth_getTransactionCount", step.from, toQuantity(session.head)),
    );
    await this.recognise();
    if (session.isDone(step.number)) return undefined;
    const message = this.messageOf(step);
    const silent = await this.past.firstAfter(message, this.lastPosition(step), session.head);
    if (silent) return this.finish(step, silent, "Found");

    await session.rehearseRest();
    if (this.isMeantToRevert(step)) {
      await session.finish(step, {
        block: session.head,
        detail: "Not sent: it reverts in rehearsal, as expected.",
      });
      return undefined;
    }
    const signer = options.signers?.find(({ address }) => address === step.from);
    if (signer === undefined && !options.dryRun && options.unsignedFile === undefined)
      return this.pause(step);
    // Another transaction of the sender has been mined since, and may be this very call.
    if ((await nextNonce(rpc, step.from)) !== nonce) return this.lookAgain();

    const writer = new Writer(rpc, {
      ...optionsFor("Writer", options),
      sender: signer ?? step.from,
      nonce,
      ...(signer && { unsignedFile: undefined }),
    });
    const beforeSending = (signed: { hash: Hex; raw: Hex }): Promise<void> => {
      journal.sending = { step: step.number, ...signed };
      return session.save();
    };
    const write = { ...message, description: `${step.description} in step ${step.number}`, sets: this.sets };
    try {
      const { status, receipt } = await writer.send(write, { beforeSending, sandbox: session.sandbox });
      if (receipt === undefined)
        return status === "dry-run" ? status : this.pause(step, options.unsignedFile);
      await this.finish(step, await this.past.byHash(receipt.transactionHash), "Sent");
      return undefined;
    } catch (error) {
      // What took its nonce may be this call, as an earlier run signed it.
      if (hasCode(error, "TRANSACTION_REPLACED", "NONCE_USED")) return this.lookAgain();
      throw error;
    }
  }

  private async lookAgain(): Promise<undefined> {
    await this.session.refresh();
    return undefined;
  }

  private pause({ from, description }: CallStep, unsignedFile?: string): StepEnd {
    const how =
      unsignedFile === undefined ? "that key is not at hand" : `the transaction is in ${unsignedFile}`;
    return {
      needs: "key",
      who: [from],
      message: `${this.session.names.of(from)} must send ${description}, and ${how}.`,
    };
  }

  private async finish(step: CallStep, { hash, block, index }: MinedCall, verb: string): Promise<undefined> {
    await this.session.finish(step, {
      block,
      transaction: { hash, index },
      detail: `${verb} in block ${block}: ${hash}.`,
    });
    return undefined;
  }

  private messageOf({ from, to, data, valueWei }: CallStep): Message {
    return { from, to: to ?? this.session.sandbox.validatorContract, data, valueWei };
  }

  /** A call without events may have done nothing if it came too early, as a count does before the last vote. */
  private lastPosition({ number }: CallStep): Position {
    const { done, startBlock } = this.session.journal;
    const positions = done.flatMap(({ step, block, transaction }) =>
      step < number && transaction ? { block, index: transaction.index } : [],
    );
    return (
      positions.sort((a, b) => a.block - b.block || a.index - b.index).at(-1) ?? {
        block: startBlock + 1,
        index: -1,
      }
    );
  }

  private isMeantToRevert({ number }: CallStep): boolean {
    const expectations = this.session.plan.steps.flatMap((step) =>
      step.kind === "expect" ? step.expectations : [],
    );
    return expectations.some((one) => one.kind === "revert" && one.reverts && one.callStep === number);
  }

  private get sets(): Pick<PlanDocument, "registry" | "validatorConfig"> | undefined {
    const { mentioned, contracts, epochLength } = this.session.plan;
    if (mentioned.size === 0) return undefined;
    return {
      ...(mentioned.has("registry") && { registry: { address: contracts.registry } }),
      ...(mentioned.has("validator-config") && {
        validatorConfig: { address: contracts["validator-config"], epochLength },
      }),
    };
  }

  private pastAfter(block: number): PastCalls {
    return new PastCalls(this.session.rpc, block + 1, this.session.options.onSearchProgress);
  }
}
