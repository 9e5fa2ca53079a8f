import { EventEmitter } from "node:events";

import type { Address } from "../base/address";
import { QuorateError } from "../base/errors";
import type { Execution } from "../evm/execution";
import type { Machine } from "../evm/machine";
import type { WorldState } from "../evm/world-state";
import { assertAdmissible, refusal } from "./admission";
import type { Block, BlockPlan } from "./block";
import { buildBlock, type BuiltBlock } from "./builder";
import type { Chain } from "./chain";
import type { ChainClock } from "./clock";
import { type BlockOverrides, Planner } from "./planner";
import { Pool } from "./pool";
import type { SentTransaction } from "./receipt";

interface Snapshot {
  readonly head: Block;
  readonly state: WorldState;
  readonly waiting: readonly SentTransaction[];
  readonly overrides: BlockOverrides;
  readonly nowSeconds: number;
}

interface NodeEvents {
  block: [built: BuiltBlock];
  transaction: [transaction: SentTransaction];
  /** The chain went back to this head. */
  rewind: [head: Block];
}

/** One chain and the means to grow it and to take it back. Callers finish one operation before starting the next. */
export class SimulatorNode {
  readonly events = new EventEmitter<NodeEvents>();
  readonly impersonated = new Set<Address>();
  pool = new Pool();
  overrides: BlockOverrides = {};
  /** Whether each transaction gets a block at once. */
  isAutomining = true;

  private readonly snapshots = new Map<number, Snapshot>();
  private lastSnapshotId = 0;
  private knownPlanner: Planner | undefined;

  constructor(
    readonly chain: Chain,
    readonly machine: Machine,
    readonly clock: ChainClock,
  ) {
    clock.catchUpTo(chain.head.timestamp);
  }

  /** Made on first use, so that a genesis for another engine still boots and answers for block 0. */
  get planner(): Planner {
    return (this.knownPlanner ??= new Planner(this.chain, this.machine));
  }

  planNext(nowSeconds = this.clock.nowSeconds): Promise<BlockPlan> {
    return this.planner.plan(this.chain.head, nowSeconds, this.overrides);
  }

  /** The next block's terms, or the head's if there will be no next block: a halted chain still answers questions. */
  nextOrHead(): Promise<BlockPlan> {
    return this.orHead(() => this.planNext());
  }

  /** The block that would be made now, or the head if none can be. */
  pendingBlock(): Promise<Block> {
    return this.orHead(async () => (await this.build(await this.planNext())).block);
  }

  /** @param plan From {@link planNext}, if the caller has already relied on it. */
  async mine(plan?: BlockPlan): Promise<BuiltBlock> {
    const built = await this.build(plan ?? (await this.planNext()));
    const { block } = built;
    this.chain.append(block);
    this.pool.removeStale(block.state);
    if (this.overrides.timestamp !== undefined) this.clock.nowSeconds = block.timestamp;
    this.clock.catchUpTo(block.timestamp);
    // The gas limit needs no override to last: each block takes its parent's.
    this.overrides = { beneficiary: this.overrides.beneficiary };
    this.events.emit("block", built);
    return built;
  }

  /** Takes a transaction. When automining, it also mines it and returns how it ran. */
  async submit(transaction: SentTransaction, next: BlockPlan): Promise<Execution | undefined> {
    const { chain, pool, isAutomining } = this;
    assertAdmissible(transaction, { state: chain.head.state, next, pool, mustBeNext: isAutomining });
    pool.add(transaction);
    this.events.emit("transaction", transaction);
    if (!isAutomining) return undefined;

    try {
      // Transactions left from before automining may fill some blocks first.
      for (let built = await this.mine(next); built.executions.length > 0; built = await this.mine()) {
        const index = built.block.receipts.findIndex((receipt) => receipt.transaction === transaction);
        if (index >= 0) return built.executions[index];
      }
      throw refusal(
        `The transaction cannot be mined while an earlier one from ${transaction.from} is stuck.`,
      );
    } finally {
      pool.remove(transaction);
    }
  }

  /** Changes the head's state without a transaction. The head's header keeps the root that it was sealed with. */
  editState(edit: (state: WorldState) => WorldState): void {
    const { head } = this.chain;
    head.state = edit(head.state);
    this.pool.removeStale(head.state);
  }

  snapshot(): number {
    const { head } = this.chain;
    const { overrides, pool, clock } = this;
    const id = ++this.lastSnapshotId;
    this.snapshots.set(id, {
      head,
      state: head.state,
      waiting: pool.all(),
      overrides,
      nowSeconds: clock.nowSeconds,
    });
    return id;
  }

  /** Goes back to a snapshot, which uses up that one and all later ones. */
  revert(id: number): boolean {
    const snapshot = this.snapshots.get(id);
    if (snapshot === undefined) return false;
    for (const other of this.snapshots.keys()) if (other >= id) this.snapshots.delete(other);
    this.restore(snapshot);
    return true;
  }

  reset(): void {
    const { genesis } = this.chain;
    this.snapshots.clear();
    this.impersonated.clear();
    this.clock.reset();
    const nowSeconds = Math.max(this.clock.nowSeconds, genesis.timestamp);
    this.restore({ head: genesis, state: genesis.sealedState, waiting: [], overrides: {}, nowSeconds });
  }

  private restore({ head, state, waiting, overrides, nowSeconds }: Snapshot): void {
    this.chain.truncate(head.number);
    head.state = state;
    this.pool = new Pool(waiting);
    this.overrides = overrides;
    this.clock.nowSeconds = nowSeconds;
    this.events.emit("rewind", head);
  }

  private build(plan: BlockPlan): Promise<BuiltBlock> {
    return buildBlock(this, plan, this.planner.rewardFor(plan));
  }

  private async orHead<Next>(next: () => Promise<Next>): Promise<Next | Block> {
    try {
      return await next();
    } catch (error) {
      if (error instanceof QuorateError && ["CHAIN_HALTED", "ENGINE_UNSUPPORTED"].includes(error.code)) {
        return this.chain.head;
      }
      throw error;
    }
  }
}
