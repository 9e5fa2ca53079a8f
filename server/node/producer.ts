import { messageOf } from "../../base/errors";
import { problemStarting } from "../../simulator/admission";
import { baseFeeAfter } from "../../simulator/fees";
import type { SimulatorNode } from "../../simulator/node";
import type { Provider } from "../../simulator/provider";
import type { Logger } from "../logging/logging";

/** Requests change the outlook too, as when a validator comes back, so it is looked at again this often. */
const LOOK_EVERY_SECONDS = 0.25;

/** Makes blocks from the pool, without being asked. */
export class Producer {
  private timer: NodeJS.Timeout | undefined;
  private isStepQueued = false;
  private isStopped = false;
  private lastProblem: string | undefined;
  /** When the next block first had a transaction to hold, which ends an empty-block period. */
  private waiting: { readonly parent: object; readonly since: number } | undefined;

  /** @param pace "period": each block when the validators agree on it. "demand": as soon as a transaction can run. */
  constructor(
    private readonly node: SimulatorNode,
    private readonly provider: Provider,
    private readonly pace: "period" | "demand",
    private readonly log: Logger,
  ) {}

  start(): void {
    this.node.events.on("transaction", () => this.wake());
    this.wake();
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  private wake(): void {
    if (this.isStepQueued || this.isStopped) return;
    this.isStepQueued = true;
    clearTimeout(this.timer);
    const step = (): Promise<number> => {
      this.isStepQueued = false;
      return this.isStopped ? Promise.resolve(0) : this.step();
    };
    void this.provider
      .exclusively(step)
      .catch((error: unknown) => this.report(error))
      .then((seconds) => {
        clearTimeout(this.timer);
        if (this.isStopped) return;
        this.timer = setTimeout(() => this.wake(), Math.min(seconds, LOOK_EVERY_SECONDS) * 1000);
      });
  }

  /** Mines a block if one is due, and gives the seconds until another may be. */
  private async step(): Promise<number> {
    const { node } = this;
    if (this.pace === "demand") {
      if (!this.hasWork()) return Infinity;
      const { block } = await node.mine();
      this.lastProblem = undefined;
      return block.receipts.length > 0 ? 0 : Infinity;
    }

    const { head } = node.chain;
    const now = node.clock.nowSeconds;
    const exactlyNow = now + (Date.now() % 1000) / 1000;
    // Once round 0 has begun its start is fixed, or every look would put the block off again.
    const { opensAt } = node.planner.timelineAfter(head, node.network, now);
    if (opensAt > exactlyNow) return opensAt - exactlyNow;
    node.startRoundsAt(opensAt);

    if (!this.hasWork()) this.waiting = undefined;
    else if (this.waiting?.parent !== head) this.waiting = { parent: head, since: now };
    const next = await node.planNext(this.waiting !== undefined, this.waiting?.since ?? now);
    this.lastProblem = undefined;
    if (next.decision.finalAt > exactlyNow) return next.decision.finalAt - exactlyNow;
    await node.mine(next);
    return 0;
  }

  private hasWork(): boolean {
    const { chain, pool } = this.node;
    const { state, fork } = chain.head;
    const baseFee = baseFeeAfter(chain.config, chain.head, fork);
    return pool
      .all()
      .some(
        (waiting) =>
          waiting.body.nonce === state.account(waiting.from).nonce &&
          problemStarting(waiting, state, baseFee) === undefined,
      );
  }

  private report(error: unknown): number {
    const problem = messageOf(error);
    if (problem !== this.lastProblem && !this.isStopped) this.log.warn(problem);
    this.lastProblem = problem;
    return Infinity;
  }
}
