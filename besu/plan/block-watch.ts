/** Waiting for blocks on a real chain, with the simulator alongside to say how long that can take. */
import type { BlockPosition } from "../../consensus/forks";
import type { Rulebook } from "../../consensus/rules/rulebook";
import { ChainHaltedError } from "../../simulator/halt";
import { nowSeconds } from "../clock";
import { type Cluster } from "../cluster/cluster";
import type { Replay } from "../replay/replay";

export interface Timers {
  readonly periodSeconds: number;
  readonly timeoutSeconds: number;
}

export function timersOf(rules: Rulebook, head: BlockPosition): Timers {
  const { periodSeconds, emptyPeriodSeconds } = rules.toBuild(head);
  const timeoutSeconds = Math.max(1, rules.engineAt(head.number + 1).requestTimeoutSeconds);
  return { periodSeconds: Math.max(periodSeconds, emptyPeriodSeconds), timeoutSeconds };
}

/** Long enough for a chain that is not halted after all to pass over two absent proposers. */
export function haltWatchSeconds({ periodSeconds, timeoutSeconds }: Timers): number {
  return periodSeconds + 3 * timeoutSeconds + 3;
}

/**
 * How long past its time a block may be before the chain counts as halted.
 * @param stalledSeconds How long round timers have been doubling. Nodes meet only when the longest has run out.
 */
export function patienceSeconds({ timeoutSeconds }: Timers, stalledSeconds: number): number {
  return 20 + 7 * timeoutSeconds + 3 * stalledSeconds;
}

/** What may set a halted chain going again. */
const NODE_CHANGES = ["ready", "connected", "partition", "slow", "stop"];

export class BlockWatch {
  /** Where the chain and the record stood when a halt was last seen. */
  private seen: { readonly head: number; readonly eventCount: number } | undefined;

  constructor(
    private readonly cluster: Cluster,
    readonly replay: Replay,
  ) {}

  /** Whether no block came in the last wait, and nothing has happened since that could change that. */
  get isHalted(): boolean {
    const { chain, events } = this.cluster;
    const since = events.slice(this.seen?.eventCount);
    return this.seen?.head === chain.head && !since.some(({ action }) => NODE_CHANGES.includes(action));
  }

  /** Waits for blocks until `isDone`. Resolves to false if the chain halts first. */
  async until(isDone: () => boolean): Promise<boolean> {
    while (!isDone()) if (!(await this.nextBlock())) return false;
    return true;
  }

  /** Resolves to whether one came. */
  async nextBlock(): Promise<boolean> {
    const { cluster } = this;
    const { chain, events } = cluster;
    if (this.isHalted) return false;
    const { head } = chain;
    const since = Math.max(
      cluster.chain.headTime,
      events.findLast(({ action }) => NODE_CHANGES.includes(action))?.time ?? 0,
    );
    const deadline = await this.deadline(since);
    const isOver = (): boolean => chain.head > head || cluster.running.length === 0;
    await cluster.watch(isOver, () => deadline);
    if (chain.head > head) return true;
    cluster.note({
      action: "no-block",
      seconds: Math.max(0, Math.round(nowSeconds() - since)),
      heads: chain.heads,
    });
    this.seen = { head, eventCount: events.length };
    return false;
  }

  async isExpectingBlocks(): Promise<boolean> {
    await this.catchUp();
    return !((await this.replay.next()) instanceof ChainHaltedError);
  }

  async catchUp(): Promise<void> {
    const { chain, events, geneses } = this.cluster;
    await this.replay.catchUp({
      events,
      blocks: chain.blocks,
      validators: chain.validators,
      laterGeneses: geneses,
    });
  }

  private async deadline(since: number): Promise<number> {
    const { replay, cluster } = this;
    await this.catchUp();
    const { rules, head } = replay.parts.node.chain;
    const timers = timersOf(rules, head);
    const next = replay.isLost ? undefined : await replay.next();
    if (next instanceof ChainHaltedError) return since + haltWatchSeconds(timers);
    const stalledSince = Math.max(
      cluster.chain.headTime,
      cluster.events.find(({ action }) => action === "ready")?.time ?? 0,
    );
    const due = Math.max(since + timers.periodSeconds, next?.decision.finalAt ?? 0);
    // One round more than the simulator has takes as long as all the earlier ones together.
    return due + patienceSeconds(timers, due - Math.min(due, stalledSince + timers.periodSeconds));
  }
}
