import { optionsFor } from "../../base/check-options";
import { hasCode, InputError } from "../../base/errors";
import { hexToBytes } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import { option } from "../../base/terms";
import type { PlanDocument } from "../../rehearsal/plan/document";
import type { StepOf } from "../../rehearsal/plan/plan";
import { recogniseCode } from "../../sets/recognise";
import { NodeError } from "../endpoint";
import { fetchNonce } from "../node-reads";
import { deliver, isKnownTo } from "../write/deliver";
import { type DecodedTransaction, decodeSigned, describeUnknownFate, fetchFate } from "../write/fate";
import { fetchMinedTransaction, type MinedTransaction, type Position } from "../write/mined";
import type { Message } from "../write/prepare";
import type { Receipt } from "../write/receipt";
import { type SignedTransaction, Writer } from "../write/writer";
import { PastCalls } from "./past-calls";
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

  /** Settles the transaction that an earlier run signed. If no node shows it, its step starts over, rehearsal and all. */
  async resume(): Promise<void> {
    const { rpc, journal, options, remaining, head } = this.session;
    const step = remaining.find(({ number }) => number === journal.sending?.step);
    if (step?.kind !== "call" || options.dryRun || options.doneStep === step.number) return;
    const signed = this.signedFor(step);
    if (signed === undefined) return;
    const fate = await fetchFate(rpc, signed, head, journal.sending?.superseded);
    if (fate.status === "unknown") {
      throw new NodeError("TRANSACTION_UNCONFIRMED", {
        problem: `${describeUnknownFate(rpc, signed)}. An earlier run signed that for step ${step.number}`,
        fix: `Run this again with a node that keeps its history, or with ${option("doneStep", step.number)} if the call has been made`,
      });
    }
    let receipt = fate.status === "mined" ? fate.receipt : undefined;
    if (fate.status === "open" && (await isKnownTo(rpc, signed.hash))) {
      receipt = await deliver(rpc, signed, options, { isRecorded: true }).catch((error: unknown) => {
        if (hasCode(error, "TRANSACTION_REPLACED", "TRANSACTION_REFUSED")) return undefined;
        throw error;
      });
    }
    if (receipt?.succeeded) await this.finishSent(step, receipt);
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
      // A policy owner's batch makes several calls in one transaction, but no call stands for two equal steps.
      const equal = session.plan.steps.filter((one) => one.kind === "call" && one.data === step.data);
      const taken = session.journal.done.flatMap((done) =>
        equal.some(({ number }) => number === done.step) ? (done.transaction?.hash ?? []) : [],
      );
      const calls = await this.past.withEvents(this.messageOf(step), session.head);
      const call = calls.find(({ hash }) => !taken.includes(hash));
      if (call) await this.finish(step, call, "Found");
    }
  }

  async perform(step: CallStep): Promise<StepEnd> {
    const { session } = this;
    const { rpc, options, journal } = session;
    await session.catchUpTo(session.blockBefore(step.number));
    const nonce = await fetchNonce(rpc, step.from, session.head);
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

    const writer = new Writer(rpc, {
      ...optionsFor("Writer", options),
      sender: signer ?? step.from,
      ...(signer && { unsignedFile: undefined }),
    });
    const signedEarlier = this.signedFor(step);
    const beforeSending = (signed: SignedTransaction): Promise<void> => {
      const rivals =
        signedEarlier?.nonce === nonce ? [...(journal.sending?.superseded ?? []), signedEarlier.hash] : [];
      const superseded = rivals.filter((hash) => hash !== signed.hash);
      journal.sending = { step: step.number, ...signed, ...(superseded.length > 0 && { superseded }) };
      return session.save();
    };
    const isAheadOfSwitch = session.remaining.some(
      (later) =>
        later.kind === "transition" &&
        later.transitions.some(({ changes }) => changes.validatorContract === message.to),
    );
    const description = `${step.description} in step ${step.number}`;
    const write = { ...message, description, sets: this.sets, isAheadOfSwitch };
    try {
      const { status, receipt } = await writer.send(write, {
        beforeSending,
        sandbox: session.sandbox,
        isFollowedUp: true,
        nonce,
        signedEarlier,
      });
      if (receipt === undefined)
        return status === "dry-run" ? status : this.pause(step, options.unsignedFile);
      await this.finishSent(step, receipt);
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

  /** Nothing from the journal is sent unless it is the step's own call. */
  private signedFor(step: CallStep): DecodedTransaction | undefined {
    const { journal, options } = this.session;
    if (journal.sending?.step !== step.number) return undefined;
    const { hash, raw } = journal.sending;
    const signed = keccak256Hex(hexToBytes(raw)) === hash ? decodeSigned(raw) : undefined;
    if (signed?.from === step.from && signed.data === step.data.toLowerCase()) return signed;
    throw new InputError("JOURNAL_INVALID", {
      problem: `${options.journalFile} has a damaged transaction for step ${step.number}`,
      fix: `Restore it, or move it away and give ${option("sinceBlock", journal.startBlock)}`,
    });
  }

  private async finishSent(step: CallStep, { transactionHash }: Receipt): Promise<void> {
    await this.finish(step, await fetchMinedTransaction(this.session.rpc, transactionHash), "Sent");
  }

  private pause({ from, description }: CallStep, unsignedFile?: string): StepEnd {
    const { sandbox, names } = this.session;
    const { code } = sandbox.copy.node.chain.head.state.account(from);
    if (recogniseCode(code.bytes)?.kind === "policy-owner") {
      const message = `${names.of(from)} must make the call ${description}, and it is a policy owner.`;
      return { needs: "key", byProposal: true, who: [from], message };
    }
    const how =
      unsignedFile === undefined ? "that key is not at hand" : `the transaction is in ${unsignedFile}`;
    return {
      needs: "key",
      who: [from],
      message: `${names.of(from)} must send ${description}, and ${how}.`,
    };
  }

  private async finish(
    step: CallStep,
    { hash, block, index }: MinedTransaction,
    verb: string,
  ): Promise<undefined> {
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
