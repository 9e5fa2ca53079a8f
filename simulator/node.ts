import { EventEmitter } from "node:events";
import { isDeepStrictEqual } from "node:util";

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
import type { Change, Conditions } from "./consensus/conditions";
import {
  currentConditions,
  type Network,
  networkAfterBlock,
  networkAfterIncident,
  networkAt,
} from "./consensus/network";
import { Proposals } from "./consensus/proposals";
import { halt } from "./halt";
import { planAmongUnlike } from "./nodes/agreement";
import { Fleet, type FleetState } from "./nodes/fleet";
import type { Bench } from "./nodes/judge";
import type { NodeGenesis, NodeSetup } from "./nodes/setup";
import { type BlockOverrides, type ConsensusOptions, type NextBlock, Planner } from "./planner";
import { Pool } from "./pool";
import type { SentTransaction } from "./receipt";

interface Snapshot {
  readonly head: Block;
  readonly state: WorldState;
  readonly sealedState: WorldState;
  readonly waiting: readonly SentTransaction[];
  readonly overrides: BlockOverrides;
  readonly network: Network;
  readonly proposals: Proposals;
  readonly nodes: FleetState | undefined;
  readonly nowSeconds: number;
}

interface NodeEvents {
  block: [built: BuiltBlock];
  transaction: [transaction: SentTransaction, replaced: SentTransaction | undefined];
  /** The chain went back to this head. */
  rewind: [head: Block];
}

/** One chain and the means to grow it and to take it back. Callers finish one operation before starting the next. */
export class SimulatorNode {
  readonly events = new EventEmitter<NodeEvents>();
  readonly planner: Planner;
  readonly pool = new Pool();
  /** Set where nodes have files of their own, which each reads as it starts. */
  readSetups: ((starting: readonly Address[]) => Promise<ReadonlyMap<Address, NodeSetup>>) | undefined;

  private readonly impersonated = new Set<Address>();
  private overrides: BlockOverrides = {};
  private currentNetwork: Network;
  private currentProposals = new Proposals();
  /** Whether its server makes a block as soon as the pool has work for one, and at no other time. */
  minesOnDemand = false;
  private minesAtOnce = true;
  private readonly snapshots = new Map<number, Snapshot>();
  private start: Snapshot;
  private currentFleet: Fleet | undefined;
  private lastSnapshotId = 0;

  constructor(
    readonly chain: Chain,
    readonly machine: Machine,
    readonly clock: ChainClock,
    consensus: ConsensusOptions = {},
  ) {
    this.planner = new Planner(chain, machine, consensus);
    clock.catchUpTo(chain.head.timestamp);
    this.currentNetwork = networkAt(clock.nowSeconds);
    this.start = this.capture();
  }

  /** Which validators' nodes are running and in touch, and since when. */
  get network(): Network {
    return this.currentNetwork;
  }

  /** The votes that each node has been asked to cast. */
  get proposals(): Proposals {
    return this.currentProposals;
  }

  /** Its nodes one by one, once they have been told apart. */
  get fleet(): Fleet | undefined {
    return this.currentFleet;
  }

  /**
   * Keeps each node's own setup, peers and data from now on. Until then all are taken to be alike and linked.
   * @param first For a chain that is just starting: its own genesis, and what its nodes start with.
   */
  async tellNodesApart(first?: {
    usual: NodeGenesis;
    setups: ReadonlyMap<Address, NodeSetup>;
  }): Promise<Fleet> {
    if (this.currentFleet) return this.currentFleet;
    const fleet = (this.currentFleet = new Fleet(this.bench, this.pool, first?.usual));
    for (const [address, setup] of first?.setups ?? []) fleet.change(address, { setup });
    await this.settleNodes();
    if (first) this.start = { ...this.start, network: this.network, nodes: fleet.state };
    return fleet;
  }

  /** Goes on as if every node had the network's genesis, all blocks and all peers. */
  takeNodesAsAlike(): void {
    this.currentFleet = undefined;
    this.assumeNetwork({
      conditions: { ...this.network.conditions, reach: undefined },
      incidents: this.network.incidents.filter(({ incident }) => incident.kind !== "reach"),
    });
  }

  /**
   * Lets nodes that are told apart connect and fetch blocks, and notes who is in reach of whom.
   * @param coming The conditions, if an incident is about to change them.
   */
  async settleNodes(coming?: Conditions): Promise<void> {
    if (this.fleet === undefined) return;
    const { head } = this.chain;
    const set = await (async () => this.planner.validators.setAfter(head))().catch(halt);
    const { members } = "members" in set ? set : head.validators;
    const conditions = currentConditions(this.network, members);
    const reach = await this.fleet.settle(coming ?? conditions, members);
    if (!isDeepStrictEqual(reach, conditions.reach)) this.recordIncident({ kind: "reach", reach }, members);
  }

  /** Whether each transaction gets a block at once. */
  get isAutomining(): boolean {
    return this.minesAtOnce;
  }

  setAutomining(isOn: boolean): void {
    this.minesAtOnce = isOn;
  }

  /** Dictates fields of the next block, beside those dictated already. `undefined` takes one back. */
  overrideNextBlock(changes: BlockOverrides): void {
    this.overrides = { ...this.overrides, ...changes };
  }

  impersonate(address: Address): void {
    this.impersonated.add(address);
  }

  /** Returns whether it was impersonated. */
  stopImpersonating(address: Address): boolean {
    return this.impersonated.delete(address);
  }

  isImpersonating(address: Address): boolean {
    return this.impersonated.has(address);
  }

  /** Asks `voters` to vote for adding or removing `subject`. With `undefined`, they discard their proposal. */
  proposeVote(voters: readonly Address[], subject: Address, add: boolean | undefined): void {
    this.currentProposals = this.proposals.with(voters, subject, add);
  }

  /** Notes that something has just happened to nodes. Callers use `applyFault`, which also works out its effects. */
  recordIncident(incident: Change, members: readonly Address[]): void {
    const at = Math.max(this.clock.nowSeconds, this.network.since);
    this.currentNetwork = networkAfterIncident(this.network, { at, incident }, members);
    if (incident.kind === "offline" || incident.kind === "restart")
      this.currentProposals = this.proposals.forgottenBy(incident.validators);
  }

  /** Fixes when round 0 of the next block began. From then on the validators' timers run. */
  startRoundsAt(openedAt: number): void {
    this.currentNetwork = { ...this.network, openedAt };
  }

  /** Starts every node afresh, but for those that `conditions` has offline. They forget their rounds and their votes. */
  restartAll(conditions: Conditions, atSeconds = this.clock.nowSeconds): void {
    this.currentNetwork = { ...networkAt(atSeconds), conditions };
    this.currentProposals = new Proposals();
  }

  /** For a chain that was copied or described: takes what is known of its nodes as given, with no incident. */
  assumeNetwork(known: Partial<Network>): void {
    this.currentNetwork = { ...this.network, ...known };
  }

  /** Gives a function that undoes the incidents and proposals from here on. No block may be made in between. */
  markNodes(): () => void {
    const { network, proposals } = this;
    const nodes = this.fleet?.state;
    return () => {
      this.restoreNodes(nodes);
      this.currentNetwork = network;
      this.currentProposals = proposals;
    };
  }

  /**
   * The block that would be made now. Throws `ChainHaltedError` if none ever will be.
   * @param hasTransactions Whether it has any. An empty-block period holds back a block without.
   */
  async planNext(
    hasTransactions = this.pool.size > 0,
    nowSeconds = this.clock.nowSeconds,
  ): Promise<NextBlock> {
    const { planner, network, proposals, overrides, fleet } = this;
    const { head } = this.chain;
    const answer = planner.validators.setAfter(head);
    // Awaiting a set that is already known would cost as much as planning the block.
    const validators = answer instanceof Promise ? await answer : answer;
    const circumstances = { nowSeconds, hasTransactions, network, proposals, overrides, fleet };
    const next =
      fleet?.agreesOnEverything === false
        ? await planAmongUnlike(
            { ...this.bench, fleet, planner, build: (plan) => this.build(plan) },
            validators,
            circumstances,
          )
        : planner.plan(head, validators, circumstances);
    if (this.chain.config.systemContracts) await this.trySystemCalls(next);
    return next;
  }

  /** The terms that a transaction would get, or the head's on a halted chain, which still answers questions. */
  nextOrHead(): Promise<BlockPlan> {
    return this.orHead(() => this.planNext(true));
  }

  /** The block that a transaction sent now would join, or the head if none can be made. */
  pendingBlock(): Promise<Block> {
    return this.orHead(async () => (await this.build(await this.planNext(true))).block);
  }

  /** @param plan From {@link planNext}, if the caller has already relied on it. */
  async mine(plan?: NextBlock): Promise<BuiltBlock> {
    const next = plan ?? (await this.planNext());
    const built = await this.build(next);
    const { block } = built;
    this.chain.append(block);
    this.pool.removeStale(block.state);
    this.currentNetwork = networkAfterBlock(this.network, next.decision, block.validators.members);
    if (block.vote) this.currentProposals = this.proposals.afterVoteBy(block.coinbase);
    if (block.number + 1 === this.chain.rules.migrationBlock)
      this.currentProposals = this.proposals.afterMigration();
    if (this.overrides.timestamp !== undefined) this.clock.setTo(block.timestamp);
    this.clock.catchUpTo(Math.floor(next.decision.finalAt));
    // The gas limit needs no override to last: each block takes its parent's.
    this.overrides = { beneficiary: this.overrides.beneficiary };
    if (this.fleet?.noteBlock(block)) await this.settleNodes();
    this.events.emit("block", built);
    return built;
  }

  /** Puts a transaction in the pool, unchecked. */
  enqueue(transaction: SentTransaction): void {
    const replaced = this.pool.withNonce(transaction.from, transaction.body.nonce);
    this.pool.add(transaction);
    this.events.emit("transaction", transaction, replaced);
  }

  /** Takes a transaction. When automining, it also mines it and returns how it ran. */
  async submit(transaction: SentTransaction, next: BlockPlan | NextBlock): Promise<Execution | undefined> {
    const { chain, pool, isAutomining } = this;
    assertAdmissible(transaction, { chain, next, pool, mustBeNext: isAutomining });
    this.enqueue(transaction);
    if (!isAutomining) return undefined;

    try {
      // Transactions left from before automining may fill some blocks first.
      // Validators that differ may refuse a block for what is in it, so that one is planned anew.
      const isPlanned = "decision" in next && this.fleet?.agreesOnEverything !== false;
      let built = await this.mine(isPlanned ? next : undefined);
      for (; built.executions.length > 0; built = await this.mine()) {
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

  /** After blocks were loaded rather than made: time goes on from the head, and the validators start there. */
  catchUpWithHead(): void {
    this.clock.catchUpTo(this.chain.head.timestamp);
    this.assumeNetwork({ since: this.clock.nowSeconds });
  }

  snapshot(): number {
    this.snapshots.set(++this.lastSnapshotId, this.capture());
    return this.lastSnapshotId;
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
    this.snapshots.clear();
    this.impersonated.clear();
    this.restore(this.start);
  }

  private capture(): Snapshot {
    const { overrides, network, proposals } = this;
    const { head } = this.chain;
    return {
      head,
      state: head.state,
      sealedState: head.sealedState,
      waiting: this.pool.all(),
      overrides,
      network,
      proposals,
      nodes: this.fleet?.state,
      nowSeconds: this.clock.nowSeconds,
    };
  }

  private restore(snapshot: Snapshot): void {
    const { head, state, sealedState, waiting, overrides, network, proposals, nodes, nowSeconds } = snapshot;
    this.chain.rewindTo(head);
    head.sealedState = sealedState;
    head.state = state;
    this.pool.replaceWith(waiting);
    this.overrides = overrides;
    this.currentNetwork = network;
    this.currentProposals = proposals;
    this.restoreNodes(nodes);
    this.clock.setTo(nowSeconds);
    this.events.emit("rewind", head);
  }

  private restoreNodes(nodes: FleetState | undefined): void {
    if (nodes) this.fleet?.restore(nodes);
    else this.currentFleet = undefined;
  }

  private get bench(): Bench {
    return { chain: this.chain, machine: this.machine, validators: this.planner.validators };
  }

  /** Throws if they fail, unless a waiting transaction mends that, as by deploying a contract that is missing. */
  private async trySystemCalls(plan: BlockPlan): Promise<void> {
    const { machine, pool } = this;
    const chain = this.fleet?.chainOf(plan.coinbase) ?? this.chain;
    await buildBlock({ chain, machine, pool: new Pool() }, plan, 0n).catch((error: unknown) => {
      if (pool.size === 0) throw error;
      return this.build(plan);
    });
  }

  private build(plan: BlockPlan): Promise<BuiltBlock> {
    const { fleet, machine } = this;
    if (fleet === undefined) return buildBlock(this, plan, this.planner.rewardFor(plan));
    const chain = fleet.chainOf(plan.coinbase);
    const sources = { chain, machine, pool: fleet.poolOf(plan.coinbase) };
    return buildBlock(sources, plan, chain.rules.toJudge(plan).blockRewardWei);
  }

  private async orHead<Next>(next: () => Promise<Next>): Promise<Next | Block> {
    try {
      return await next();
    } catch (error) {
      if (error instanceof QuorateError && ["CHAIN_HALTED", "ENGINE_UNSUPPORTED"].includes(error.code))
        return this.chain.head;
      throw error;
    }
  }
}
