import type { Address } from "../../base/address";
import { InputError, QuorateError } from "../../base/errors";
import { option } from "../../base/terms";
import { describeStep } from "../../rehearsal/describe-step";
import type { PlanStep, StepOf } from "../../rehearsal/plan/plan";
import type { Rehearsal } from "../../rehearsal/result";
import { fetchHeader } from "../node-reads";
import { clientFor, type NodeSource } from "../node-source";
import { blocksToPropose } from "../write/block-watch";
import { Calls } from "./calls";
import { checkExpectation } from "./expectations";
import type { DoneStep } from "./journal";
import { performOutage } from "./outages";
import { type ApplyOptions, type Pause, Session, type StepEnd } from "./session";
import { performVote } from "./votes";

export interface Applied {
  readonly status: "done" | "paused" | "dry-run";
  readonly stepCount: number;
  /** In the plan's order, from this run and earlier ones. */
  readonly done: readonly DoneStep[];
  /** The step at which it stopped. */
  readonly next: { readonly step: number; readonly action: string } | undefined;
  readonly pause: Pause | undefined;
  /** The last rehearsal of the steps that remain, if any do. */
  readonly rehearsal: Pick<Rehearsal, "verdict" | "reason"> | undefined;
  readonly validators: readonly Address[];
  /** What another member gives as `sinceBlock`. */
  readonly startBlock: number;
  readonly journalFile: string;
}

/**
 * Carries out a plan on a running chain, as far as the given keys and nodes allow. Run it again to go on: whenever it
 * stopped and why, it sends nothing twice and skips nothing. A step that fails or is refused is thrown.
 */
export async function applyPlan(
  node: NodeSource,
  planFile: string,
  options: ApplyOptions = {},
): Promise<Applied> {
  return Session.during(clientFor(node), planFile, options, carryOut);
}

async function carryOut(session: Session): Promise<Applied> {
  const calls = new Calls(session);
  await calls.resume();
  if (session.isFresh) await calls.findBeginning();
  await calls.recognise();
  await takeOperatorsWord(session);

  let end: StepEnd;
  for (let [step] = session.remaining; step && !end; [step] = session.remaining)
    end = await perform(session, calls, step);
  if (end === undefined) await proveChain(session, Infinity);
  else await session.save();
  if (end === "dry-run") await session.rehearseRest();

  const { journal, plan, names, rehearsal, remaining, sandbox } = session;
  const [next] = remaining;
  return {
    status: typeof end === "object" ? "paused" : (end ?? "done"),
    stepCount: plan.steps.length,
    done: journal.done.toSorted((a, b) => a.step - b.step),
    next: next && { step: next.number, action: describeStep(next, names) },
    pause: typeof end === "object" ? end : undefined,
    rehearsal: next && rehearsal && { verdict: rehearsal.verdict, reason: rehearsal.reason },
    validators: sandbox.validators,
    startBlock: journal.startBlock,
    journalFile: session.options.journalFile,
  };
}

async function perform(session: Session, calls: Calls, step: PlanStep): Promise<StepEnd> {
  const nextCall = session.plan.steps.find(({ kind, number }) => kind === "call" && number > step.number);
  if (step.kind !== "call" && step.kind !== "vote" && nextCall && session.isDone(nextCall.number)) {
    const detail = `Overtaken: step ${nextCall.number} is on the chain already.`;
    await session.finish(step, { block: session.blockBefore(step.number), detail });
    return undefined;
  }
  switch (step.kind) {
    case "mine":
    case "wait":
      return letPass(session, step);
    case "expect":
      return checkExpectation(session, step);
    case "call":
      await proveChain(session, step.number);
      return calls.perform(step);
    case "vote":
      if (step.add !== undefined) await proveChain(session, step.number);
      return performVote(session, step);
    default:
      // Nobody is told to stop a node before its successor has shown that it works.
      if (step.kind !== "online" && step.kind !== "heal") await proveChain(session, step.number, true);
      return performOutage(session, step);
  }
}

/** Waits for a block after the last change, and for each new validator to propose. */
async function proveChain(session: Session, beforeStep: number, mayBeHalted = false): Promise<void> {
  const { journal, watch, names, options } = session;
  const hasChanged = session.plan.steps.some(
    ({ kind, number }) => number < beforeStep && (kind === "call" || kind === "vote"),
  );
  if (options.dryRun || !hasChanged || ((mayBeHalted || beforeStep === Infinity) && options.allowHalt))
    return;
  const changedAt = session.blockBefore(beforeStep);
  await watch.past(changedAt);
  await session.catchUpTo(changedAt + 1);

  const { sandbox, head, leftOffline } = session;
  const { validators } = sandbox;
  const newcomers = validators.filter((one) => !journal.proven.includes(one) && !leftOffline.includes(one));
  const span = blocksToPropose(validators.length);
  const first = Math.max(journal.startBlock, head - span) + 1;
  const silent = await watch.silentAmong(newcomers, first, head + span, options.onWaitProgress);
  if (silent.length > 0) {
    const fact = `${names.list(silent)} joined the validators, but proposed none of ${span} blocks, so the plan goes no further.`;
    throw new QuorateError("VALIDATOR_SILENT", {
      problem: fact,
      fix: "Start its node or mend its peers, then run this again",
    });
  }
  journal.proven = [...journal.proven.filter((one) => validators.includes(one)), ...newcomers];
  if (newcomers.length === 0) return;
  await session.refresh();
  await session.save();
}

async function letPass(session: Session, step: StepOf<"mine"> | StepOf<"wait">): Promise<StepEnd> {
  const { rpc, options, watch, head } = session;
  const from = session.blockBefore(step.number);
  const since = (await fetchHeader(rpc, from)).header.timestamp;
  const total = step.kind === "mine" ? step.blocks : step.seconds;
  // A restart goes on counting from the same block.
  await session.save();
  for (let block = Math.max(from, head); ; block = await watch.past(block)) {
    const passed =
      step.kind === "mine" ? block - from : (await fetchHeader(rpc, block)).header.timestamp - since;
    options.onWaitProgress?.(passed, total);
    if (passed >= total) {
      const last = step.kind === "mine" ? from + total : block;
      await session.finish(step, { block: last, detail: `Reached block ${last}.` });
      return undefined;
    }
    if (options.dryRun) return "dry-run";
  }
}

/** Only for the next step, so that a slip of the finger cannot skip one further on. */
async function takeOperatorsWord(session: Session): Promise<void> {
  const { doneStep } = session.options;
  if (doneStep === undefined || session.isDone(doneStep)) return;
  const [next] = session.remaining;
  if (next?.number === doneStep)
    return session.finish(next, { block: session.head, detail: "Done, on the operator's word." });
  const fact = next ? `the plan is at step ${next.number}` : "the plan has no such step";
  throw new InputError("BAD_USAGE", {
    problem: `${option("doneStep")} names step ${doneStep}, but ${fact}`,
    fix: "It is for the step at which the plan has paused",
  });
}
