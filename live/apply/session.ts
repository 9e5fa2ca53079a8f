import type { Address } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { InputError, QuorateError } from "../../base/errors";
import { type FileLock, lockFile } from "../../base/file-lock";
import { isError, note } from "../../base/findings";
import type { OnProgress } from "../../base/progress";
import { option } from "../../base/terms";
import { describeStep } from "../../rehearsal/describe-step";
import { isNodeChange, type Plan, type PlanStep } from "../../rehearsal/plan/plan";
import { Names } from "../../rehearsal/words";
import type { Member } from "../../sets/allowlist/members";
import { blockMissing } from "../node-reads";
import type { NodeSource } from "../node-source";
import type { RpcClient } from "../rpc-client";
import { BlockWatch } from "../write/block-watch";
import { DEFAULT_WAIT_SECONDS } from "../write/deliver";
import { Sandbox, type Trial } from "../write/sandbox";
import type { Signer } from "../write/signer";
import { fetchValidators } from "../write/validators";
import { checkChainId, type WriterOptions } from "../write/writer";
import {
  assertBound,
  type Binding,
  bindingOf,
  type DoneStep,
  type Journal,
  readJournal,
  writeJournal,
} from "./journal";
import { assertTransitionsKnown } from "./transitions";
import { WrittenPlan } from "./written-plan";

export interface ApplyOptions extends Omit<WriterOptions, "sender" | "nonce" | "gasLimit"> {
  /** The keys at hand. The plan pauses at a call from anybody else. */
  readonly signers?: readonly Signer[] | undefined;
  /** The validators' own nodes, for header votes. */
  readonly voters?: readonly NodeSource[] | undefined;
  /** From `readAllowlist`. The plan can call them by their names. */
  readonly members?: readonly Member[] | undefined;
  /** Default: the plan's path and `.journal.json`. */
  readonly journalFile?: string | undefined;
  /** For a plan that somebody else has begun: the block before its first step. */
  readonly sinceBlock?: number | undefined;
  /** The step at which the plan has paused, if the operator says that it has been done. */
  readonly doneStep?: number | undefined;
  readonly onStepDone?: ((step: DoneStep) => void) | undefined;
  readonly onSearchProgress?: OnProgress | undefined;
}

/** Somebody else must act before the plan can go on. */
export interface Pause {
  /** A member with a key, validators through their nodes, or whoever runs a node. */
  readonly needs: "key" | "votes" | "operator";
  /** Present if no key will do, because a policy owner must make the call. */
  readonly byProposal?: true;
  readonly who: readonly Address[];
  readonly message: string;
}

/** Nothing once the step is done, or is to be looked at afresh. */
export type StepEnd = Pause | "dry-run" | undefined;

const FRESH_MILLISECONDS = 2000;
const HALT_CODES: readonly Code[] = ["CHAIN_HALTS", "PENDING_COMMITTEE_HALTS"];

/** One run of a plan on a real chain: the plan, its journal, and the latest copy of the chain. */
export class Session {
  readonly names: Names;
  readonly watch: BlockWatch;
  /** The latest rehearsal of the steps that remain. */
  rehearsal: Trial | undefined;
  private copiedAt = performance.now();

  private constructor(
    readonly rpc: RpcClient,
    readonly options: ApplyOptions & { readonly journalFile: string },
    readonly written: WrittenPlan,
    readonly plan: Plan,
    readonly journal: Journal,
    public sandbox: Sandbox,
    /** Whether nothing says where the plan began. */
    readonly isFresh: boolean,
    /** A dry run has none, and writes nothing. */
    private readonly lock: FileLock | undefined,
  ) {
    this.names = new Names(plan.labels);
    const { rules, head } = sandbox.copy.node.chain;
    const { emptyPeriodSeconds } = rules.toBuild(head);
    const patience = (options.waitSeconds ?? DEFAULT_WAIT_SECONDS) + emptyPeriodSeconds;
    this.watch = new BlockWatch(rpc, patience, (block) => {
      const problem = `No block has followed block ${block} in ${patience} s, so the plan goes no further`;
      const fix = 'Find out why with "quorate status", then run this again';
      return new QuorateError("CHAIN_NOT_ADVANCING", { problem, fix });
    });
  }

  /** Runs `work` while no other run has the journal. A dry run, which only reads it, waits for nobody. */
  static async during<Result>(
    rpc: RpcClient,
    planFile: string,
    given: ApplyOptions,
    work: (session: Session) => Promise<Result>,
  ): Promise<Result> {
    const {
      members = [],
      journalFile = `${planFile}.journal.json`,
      waitSeconds = DEFAULT_WAIT_SECONDS,
    } = given;
    const written = await WrittenPlan.load(planFile);
    // Before the lock is taken, so that a run whose node does not answer holds up no other.
    await checkChainId(rpc, given.chainId);
    const binding = await bindingOf(rpc, written.hash(members));
    const problem = `Another run is using ${journalFile}. Waiting up to ${waitSeconds} s for it to end`;
    const onWaiting = (): void => given.onFinding?.(note("STATE_IN_USE", { problem }));
    const lock = given.dryRun ? undefined : await lockFile(journalFile, { waitSeconds, onWaiting });
    try {
      return await work(await Session.open(rpc, written, binding, lock, { ...given, journalFile }));
    } finally {
      await lock?.release();
    }
  }

  private static async open(
    rpc: RpcClient,
    written: WrittenPlan,
    binding: Binding,
    lock: FileLock | undefined,
    options: Session["options"],
  ): Promise<Session> {
    const { members = [], journalFile, sinceBlock } = options;
    const saved = await readJournal(journalFile);
    if (saved) await assertBound(rpc, journalFile, saved, binding);

    const sandbox = await openSandbox(rpc, options);
    const { number, hash } = sandbox.copy.pinned;
    const done = [...(saved?.done ?? []).map(({ step }) => step), options.doneStep ?? 0];
    const unreadable = written.lastTransitionAmong(done);
    if (unreadable > 0) {
      const made = written.excerpt((step) => done.includes(step) && written.lastTransitionAmong([step]) > 0);
      assertTransitionsKnown(sandbox.read(made, members).steps, sandbox, options.genesis !== undefined);
    }
    const plan = sandbox.read(
      written.excerpt((step) => step > unreadable),
      members,
    );
    const journal = saved ?? {
      ...{ version: 1 as const, ...binding, startBlock: number, anchor: { number, hash } },
      ...{ proven: [...sandbox.validators], done: [] },
    };
    const isFresh = saved === undefined && sinceBlock === undefined;
    const session = new Session(rpc, options, written, plan, journal, sandbox, isFresh, lock);
    if (sinceBlock !== undefined && sinceBlock < journal.startBlock) await session.beginAfter(sinceBlock);
    return session;
  }

  /** The newest block of the latest copy. */
  get head(): number {
    return this.sandbox.copy.pinned.number;
  }

  get remaining(): PlanStep[] {
    return this.plan.steps.filter(({ number }) => !this.isDone(number));
  }

  isDone(number: number): boolean {
    return this.journal.done.some(({ step }) => step === number);
  }

  /** The block by which all the steps before this one were done. */
  blockBefore(number: number): number {
    const { done, startBlock } = this.journal;
    return done.reduce((last, { step, block }) => (step < number ? Math.max(last, block) : last), startBlock);
  }

  /** Those whom the steps done so far have left offline. */
  get leftOffline(): Address[] {
    let offline: Address[] = [];
    for (const step of this.plan.steps.filter(({ number }) => this.isDone(number))) {
      const isStartOrStop = step.kind === "offline" || step.kind === "online" || step.kind === "restart";
      if (!isStartOrStop && !(isNodeChange(step) && step.validators !== "all")) continue;
      const named = step.validators === "all" ? [...this.sandbox.validators, ...offline] : step.validators;
      offline = [...offline.filter((one) => !named.includes(one)), ...(step.kind === "offline" ? named : [])];
    }
    return offline;
  }

  async beginAfter(block: number): Promise<void> {
    const { journal, sandbox } = this;
    journal.startBlock = block;
    journal.proven = (await fetchValidators(this.rpc, block, sandbox.validatorContract)) ?? journal.proven;
  }

  async refresh(): Promise<void> {
    this.sandbox = await openSandbox(this.rpc, this.options);
    this.copiedAt = performance.now();
  }

  /** Makes a new copy, unless the latest has this block and has only just been made. */
  async catchUpTo(block: number): Promise<void> {
    if (this.head < block || performance.now() - this.copiedAt > FRESH_MILLISECONDS) await this.refresh();
    // An older copy would not show the steps that are done.
    if (this.head < block) throw blockMissing(this.rpc, block);
  }

  async save(): Promise<void> {
    const { number, hash } = this.sandbox.copy.pinned;
    this.journal.anchor = { number, hash };
    if (this.lock === undefined) return;
    this.lock.assertHeld();
    await writeJournal(this.options.journalFile, this.journal);
  }

  async finish(step: PlanStep, outcome: Omit<DoneStep, "step" | "action">): Promise<void> {
    const { journal } = this;
    // A transition that has been made is blank in `plan`.
    const isTransition = this.written.lastTransitionAmong([step.number]) > 0;
    const action = isTransition ? "restart with a transition" : describeStep(step, this.names);
    const done = { step: step.number, action, ...outcome };
    journal.done.push(done);
    if (journal.sending?.step === step.number) journal.sending = undefined;
    await this.save();
    this.options.onStepDone?.(done);
  }

  /** Some of the steps on the latest copy. Validators who are to join count as online, unless the plan says not. */
  try(keeps: (number: number) => boolean): Promise<Trial> {
    const { sandbox, options } = this;
    const seen = sandbox.copy.presence
      .filter(({ status }) => status === "online")
      .map(({ address }) => address);
    const offline = this.leftOffline.filter((one) => !seen.includes(one));
    return sandbox.try(this.written.excerpt(keeps).value, { offline, members: options.members });
  }

  /** Throws unless all that remains would go through. */
  async rehearseRest(): Promise<Trial> {
    const standing = this.standingVotes();
    const rehearsal = (this.rehearsal = await this.try(
      (number) => (!this.isDone(number) && !this.continuesFork(number)) || standing.includes(number),
    ));
    const errors = rehearsal.findings.filter(isError);
    const halt = errors.find(({ code }) => HALT_CODES.includes(code));
    if (halt && !this.options.allowHalt) {
      const { isStalled, pinned } = this.sandbox.copy;
      // The plan is not to blame, and to allow a halt would be the wrong advice.
      if (isStalled) {
        const fact = `The chain has stopped after block ${pinned.number}, so the plan goes no further.`;
        throw new QuorateError("CHAIN_NOT_ADVANCING", {
          problem: fact,
          fix: 'Ask "quorate recover" what restarts it, then run this again',
        });
      }
      const why = rehearsal.verdict === "halts" ? rehearsal.reason : halt.message;
      throw new QuorateError("WOULD_HALT", {
        problem: `The rest of the plan would halt the chain. ${why} Nothing more was sent`,
        fix: `If you mean to stop the chain, add ${option("allowHalt", true)}`,
      });
    }
    const fault = errors.find(({ code }) => !HALT_CODES.includes(code));
    if (fault === undefined) return rehearsal;
    const since = `If a member sent it by block ${this.journal.startBlock}, give ${option("sinceBlock")} with an earlier block`;
    throw new QuorateError("PLAN_WOULD_FAIL", {
      problem: `The rest of the plan fails in rehearsal, so nothing more was sent. ${fault.problem}`,
      fix: fault.code === "CALL_REVERTED" ? since : fault.fix,
    });
  }

  /** A copy does not know which nodes have been given a fork. So its steps are rehearsed together, before the first. */
  private continuesFork(number: number): boolean {
    const forks = this.plan.steps.filter((step) => step.kind === "fork");
    const own = forks.find((step) => step.number === number);
    return forks.some((step) => step.fork === own?.fork && this.isDone(step.number));
  }

  /** Vote steps that are done, and that nodes have yet to carry. A copy does not know of their proposals. */
  private standingVotes(): number[] {
    const votes = this.plan.steps.flatMap((step) =>
      step.kind === "vote" && this.isDone(step.number) ? step : [],
    );
    return votes
      .filter(({ subject, add }) => add === !this.sandbox.validators.includes(subject))
      .filter(
        ({ subject, add, number }) =>
          !votes.some((one) => one.number > number && one.subject === subject && one.add !== add),
      )
      .map(({ number }) => number);
  }
}

async function openSandbox(rpc: RpcClient, options: ApplyOptions): Promise<Sandbox> {
  const sandbox = await Sandbox.open(rpc, options);
  if (sandbox) return sandbox;
  const words = {
    problem: `${rpc.name} does not run QBFT or IBFT, so a plan cannot be rehearsed on it`,
    fix: "Check the URL",
  };
  throw new InputError("ENGINE_UNSUPPORTED", words);
}
