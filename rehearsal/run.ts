import { getHeapStatistics } from "node:v8";

import { countOf, formatNumber } from "../base/count";
import { errorFinding, FindingsError } from "../base/findings";
import type { OnProgress } from "../base/progress";
import { passTime } from "../simulator/faults";
import type { NextBlock } from "../simulator/planner";
import { MAX_BLOCKS_AT_ONCE } from "../simulator/rpc/mining";
import { describeStep } from "./describe-step";
import { checkExpectations } from "./expect";
import { runIncident } from "./incidents";
import { runNodeChange } from "./node-changes";
import { lastBlockOfPendingChange } from "./pending-change";
import type { Plan, PlanStep, StepOf } from "./plan/plan";
import { reportSlowRecovery } from "./recovery";
import type { StepOutcome } from "./result";
import type { Stage } from "./stage";
import { runTransition } from "./transition";

/** The chain keeps the last few hundred hashes of each batch, so smaller batches would cost memory. */
const BLOCKS_PER_BATCH = 8192;
/** With slow validators each block is played out message by message, and even these take a while. */
const BLOCKS_PER_REPORT = 32;
/** The limit counts the young generation too, which kept blocks cannot use. */
const MOST_OF_THE_HEAP = 0.7;

/** Sees the chain as a step has left it. */
export type AfterStep = (step: PlanStep, stage: Stage) => void;

/** Runs a plan's steps in order. */
export class Run {
  /** Progress is counted in blocks, and a wait as the blocks that it would take. */
  private readonly work: { done: number; limit: number; readonly total: number };
  private readonly periodSeconds: number;
  private readonly firstBlock: number;
  private judgedRecoveryAfter: number | undefined;

  constructor(
    private readonly stage: Stage,
    private readonly plan: Plan,
    private readonly onProgress: OnProgress | undefined,
  ) {
    this.firstBlock = stage.head.number + 1;
    this.periodSeconds = stage.node.planner.periodAfter(stage.head);
    const total = plan.steps.reduce((sum, step) => sum + this.workOf(step), 1);
    this.work = { done: 0, limit: 0, total };
  }

  async all(afterStep?: AfterStep): Promise<StepOutcome[]> {
    const { stage, work } = this;
    const outcomes: Omit<StepOutcome, "status" | "detail">[] = [];
    for (const step of this.plan.steps) {
      work.limit += this.workOf(step);
      outcomes.push(await this.measure(step));
      afterStep?.(step, stage);
      this.onProgress?.((work.done = work.limit), work.total);
    }
    // A call that waited out a halt is still in the nodes' pools, and can itself decide the verdict.
    await this.makeBlocks(() => stage.calls.waiting.length > 0);
    const last = await lastBlockOfPendingChange(stage);
    if (last !== undefined) await this.makeBlocks((next) => next.number <= last);
    this.onProgress?.(work.total, work.total);
    return outcomes.map((outcome) => ({ ...outcome, ...stage.journal.markOf(outcome.number) }));
  }

  private async measure(step: PlanStep): Promise<Omit<StepOutcome, "status" | "detail">> {
    const { stage } = this;
    const { chronicle, node, journal } = stage;
    const { number, kind, note } = step;
    const firstBlock = stage.head.number + 1;
    const startedAt = node.clock.nowSeconds;
    stage.step = number;
    chronicle.highestRound = 0;
    await this.perform(step);

    const { quorum = 0, margin = 0 } = chronicle.periods.at(-1) ?? {};
    return {
      ...{ number, kind, action: describeStep(step, journal.names), note },
      ...{ firstBlock, blockCount: stage.head.number + 1 - firstBlock, highestRound: chronicle.highestRound },
      ...{ startedAt, endedAt: node.clock.nowSeconds },
      ...{ validatorCount: stage.set.members.length, quorum, margin, isHalted: chronicle.isHalted },
    };
  }

  private async perform(step: PlanStep): Promise<void> {
    const { stage } = this;
    switch (step.kind) {
      case "call":
        stage.calls.send(step);
        await stage.look();
        return this.makeBlocks(() => stage.calls.waiting.length > 0);
      case "vote":
        stage.votes.propose(step, step.by === "all" ? stage.running : step.by, {
          ...stage.set,
          ...stage.conditions,
        });
        return stage.look();
      case "transition":
        return runTransition(stage, step);
      case "fork":
      case "upgrade":
      case "gasLimit":
      case "wipe":
        return runNodeChange(stage, step);
      case "mine":
        return this.mine(step);
      case "wait":
        return this.wait(step);
      case "expect":
        checkExpectations(stage, step);
        return;
      default:
        return runIncident(stage, step);
    }
  }

  private async mine({ number, blocks }: StepOf<"mine">): Promise<void> {
    const { stage } = this;
    const last = stage.head.number + blocks;
    await this.makeBlocks((next) => next.number <= last);
    const missing = last - stage.head.number;
    if (missing > 0)
      stage.journal.mark(
        number,
        "stalled",
        `${formatNumber(blocks - missing)} of ${countOf(blocks, "block")} came.`,
      );
  }

  private async wait({ number, seconds }: StepOf<"wait">): Promise<void> {
    const { stage } = this;
    const { node } = stage;
    const end = node.clock.nowSeconds + seconds;
    const { periodSeconds, emptyPeriodSeconds } = node.chain.rules.toBuild(stage.head);
    const spacing = Math.max(periodSeconds, emptyPeriodSeconds);
    if (stage.next) this.assertRoomFor((end - stage.next.timestamp) / spacing);
    await this.makeBlocks((next) => next.decision.finalAt <= end);
    // No block is left to make, but round timers run on. QBFT must not go ahead while another set withholds blocks.
    if (stage.isQbftLive && stage.chronicle.isHalted) node.clock.setTo(end);
    else await passTime(node, end - node.clock.nowSeconds);
    await stage.look();
    if (stage.chronicle.isHalted) stage.journal.mark(number, "stalled", "The chain is halted.");
  }

  /** Until the chain halts, or its next block is not wanted. */
  private async makeBlocks(isWanted: (next: NextBlock) => boolean): Promise<void> {
    const { stage } = this;
    if (stage.next && this.judgedRecoveryAfter !== stage.head.number) {
      this.judgedRecoveryAfter = stage.head.number;
      await reportSlowRecovery(stage);
    }
    while (stage.next && isWanted(stage.next)) {
      await stage.makeBlock(stage.next);
      if (stage.head.number % BLOCKS_PER_REPORT === 0) this.report();
    }
  }

  private report(): void {
    const { stage, work } = this;
    work.done = Math.min(work.done + BLOCKS_PER_REPORT, work.limit);
    this.onProgress?.(work.done, work.total);
    if (stage.head.number % BLOCKS_PER_BATCH > 0) return;
    // Now, so that the time which hashing takes is part of the progress shown.
    stage.node.chain.headers.hash(stage.head);
    this.assertRoomFor(0);
  }

  /** Every block is kept, and one that pays a reward has a state of its own. */
  private assertRoomFor(moreBlocks: number): void {
    const { stage } = this;
    const total = stage.head.number + 1 - this.firstBlock + Math.floor(moreBlocks);
    const heap = getHeapStatistics();
    if (total <= MAX_BLOCKS_AT_ONCE && heap.used_heap_size < MOST_OF_THE_HEAP * heap.heap_size_limit) return;
    const words = {
      problem: `Step ${stage.step} takes the plan to ${countOf(total, "block")}, more than there is room to keep`,
      fix: "Shorten it",
    };
    throw new FindingsError([errorFinding("PLAN_TOO_LONG", words, this.plan.placeOf(stage.step))]);
  }

  private workOf(step: PlanStep): number {
    return step.kind === "mine" ? step.blocks : step.kind === "wait" ? step.seconds / this.periodSeconds : 1;
  }
}
