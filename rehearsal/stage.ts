import type { Address } from "../base/address";
import { formatNumber } from "../base/count";
import { type Tally, tallyOf } from "../consensus/voting";
import type { ReleasedNode } from "../network/read/release-mix";
import type { Block } from "../simulator/block";
import type { Conditions } from "../simulator/consensus/conditions";
import { currentConditions } from "../simulator/consensus/network";
import { nextSet } from "../simulator/faults";
import { ChainHaltedError, halt } from "../simulator/halt";
import type { SimulatorNode } from "../simulator/node";
import { hadUnlikeForks } from "../simulator/nodes/differences";
import type { NextBlock } from "../simulator/planner";
import type { ProviderParts } from "../simulator/provider";
import { Calls } from "./calls";
import { Chronicle, type SetObservation } from "./chronicle";
import type { Followers } from "./followers/choose";
import { conditionsByAccount, type Follower } from "./followers/follower";
import type { Journal } from "./journal";
import type { Plan } from "./plan/plan";
import { Releases } from "./release-mix";
import { type Cause, describeSetChange, type SetStanding, standingOfSet } from "./standing";
import { Votes } from "./votes";

/** The chain under rehearsal. It makes blocks one at a time, and looks closer only when something has changed. */
export class Stage {
  readonly node: SimulatorNode;
  readonly chronicle = new Chronicle();
  readonly calls: Calls;
  readonly votes: Votes;
  /** The step that is running. */
  step = 0;
  /** The last step that restarted the nodes with a transition. */
  lastTransitionStep: number | undefined;
  /** The last step that scheduled a fork. */
  lastFork: Cause | undefined;
  /** The first step that left no quorum while wiped nodes synced. */
  haltingWipe: Cause | undefined;
  /** The blocks in which the validators were not all under one fork. */
  unlikeBlocks: { readonly first: number; count: number } | undefined;
  readonly releases: Releases;
  /** Those of the network's folder, whether or not they validate. */
  readonly folderNodes: readonly Address[];
  /** The block that would be made now. There is none while the chain is halted. */
  next: NextBlock | undefined;
  set: Tally = tallyOf([]);
  readonly allFollowers: readonly Follower[];
  private seen: { readonly standing: SetStanding; readonly conditions: Conditions } | undefined;

  constructor(
    parts: ProviderParts & { readonly released?: readonly ReleasedNode[] | undefined },
    private readonly plan: Plan,
    readonly journal: Journal,
    /** The validator sets besides QBFT's that are judged. */
    readonly followers: Followers,
  ) {
    this.allFollowers = [followers.registry, followers.epochs].filter((one) => one !== undefined);
    this.node = parts.node;
    this.releases = new Releases(parts.node.chain, parts.released ?? []);
    this.folderNodes = parts.nodeNames?.map(({ address }) => address) ?? [];
    this.calls = new Calls(parts, journal, plan.steps);
    this.votes = new Votes(parts.node, journal);
  }

  get head(): Block {
    return this.node.chain.head;
  }

  get conditions(): Conditions {
    return currentConditions(this.node.network, this.set.members);
  }

  /** Those of the set whose nodes are running. */
  get running(): Address[] {
    const { offline } = this.conditions;
    return [...new Set(this.set.members)].filter((member) => !offline.has(member));
  }

  /** Whether QBFT could make a block, whatever the other sets say. */
  get isQbftLive(): boolean {
    return this.seen?.standing.isHalted === false;
  }

  /** Takes stock. @param incident What has just been done to the nodes. */
  async look(incident?: Cause): Promise<void> {
    const { node, head, chronicle, journal } = this;
    const before = this.seen?.standing.validators;
    const next = await this.planNext();
    const stop = next instanceof ChainHaltedError ? next : undefined;
    const set = next instanceof ChainHaltedError ? await nextSet(node) : next.validators;
    this.set = set;
    this.votes.noteSet(set.members);

    const { conditions } = this;
    const { quorum } = node.planner.rulesAfter(head, set);
    const isGoQuorum = node.chain.goQuorum !== undefined;
    const standing = standingOfSet({ head, set, quorum, conditions, halt: stop, isGoQuorum }, journal.names);
    const isNewSet = before !== undefined && before.join() !== set.members.join();
    const cause = isNewSet
      ? this.causeOfChange(before, standing)
      : (incident ?? (stop?.isSplit ? this.lastFork : undefined));
    const sightings: SetObservation[] = [{ source: this, standing, cause }];
    for (const follower of this.allFollowers) {
      const account = await follower.look(
        conditionsByAccount(conditions, this.plan.accounts),
        this.calls.lastMined,
      );
      if (account) sightings.push({ ...account, source: follower, cause: account.cause ?? incident });
    }
    chronicle.noteStandings({ head, time: node.clock.nowSeconds, step: this.step }, standing, sightings);
    this.seen = { standing, conditions: node.network.conditions };
    this.next = next instanceof ChainHaltedError || chronicle.isHalted ? undefined : next;
  }

  /** Makes {@link next}, with the oldest waiting call in it. If that call is refused, it makes none. */
  async makeBlock(next: NextBlock): Promise<void> {
    const { node, calls, head: parent } = this;
    if (calls.waiting.length === 0) await node.mine(next);
    else if (!(await calls.mineOldest(next))) return this.look();

    // A call can cost rounds that `next` does not have, where validators differ.
    const { head } = this;
    const rules = head.round > 0 ? node.planner.rulesAfter(parent, next.validators) : undefined;
    this.chronicle.noteBlock(head, next.decision.finalAt, rules && ((round) => rules.proposerOf(round)));
    if (hadUnlikeForks(node.fleet, head)) (this.unlikeBlocks ??= { first: head.number, count: 0 }).count++;

    let isEventful = false;
    for (const follower of this.allFollowers) isEventful = follower.noteBlock(this.head) || isEventful;
    const following = await this.planNext();
    if (
      isEventful ||
      following instanceof ChainHaltedError ||
      following.validators.members !== next.validators.members ||
      node.network.conditions !== this.seen?.conditions ||
      node.chain.rules.engineAt(following.number).quorumOf(next.validators.members.length) !==
        this.seen.standing.quorum
    ) {
      return this.look();
    }
    this.next = following;
    this.set = following.validators;
  }

  planNext(): Promise<NextBlock | ChainHaltedError> {
    return this.node.planNext(this.calls.waiting.length > 0).catch(halt);
  }

  private causeOfChange(before: readonly Address[], standing: SetStanding): Cause {
    const { head, calls, votes, lastTransitionStep } = this;
    const { rules } = this.node.chain;
    const contractAfter = (block: Block): Address | undefined => rules.toBuild(block).validatorContract;
    const isTransition =
      rules.toBuild(head).override !== undefined ||
      contractAfter(head) !== contractAfter(head.parent ?? head) ||
      lastTransitionStep === this.step;

    const ordinary = head.vote ? votes.stepBehind(head.vote) : calls.lastMined;
    const step = isTransition ? lastTransitionStep : ordinary;
    const unprompted = standing.validators.length === 0 ? `Block ${formatNumber(head.number)}` : "The chain";
    const event = head.number + 1 === rules.migrationBlock ? "migration to QBFT" : "transition";
    const other = isTransition ? `The ${event} at block ${formatNumber(head.number + 1)}` : unprompted;
    const change = describeSetChange(before, standing, this.journal.names);
    return {
      step,
      sentence: `${step ? this.journal.wording.subject(step) : other} ${change}.`,
      statedNeed: standing.need,
    };
  }
}
