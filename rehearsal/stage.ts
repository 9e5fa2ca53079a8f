import type { Address } from "../base/address";
import { settingsAfter, validatorOverride } from "../consensus/transitions";
import type { Block, ValidatorSet } from "../simulator/block";
import type { Conditions } from "../simulator/consensus/conditions";
import { currentConditions } from "../simulator/consensus/network";
import { ChainHaltedError } from "../simulator/halt";
import type { SimulatorNode } from "../simulator/node";
import type { NextBlock } from "../simulator/planner";
import type { ProviderParts } from "../simulator/provider";
import { Calls } from "./calls";
import { Chronicle, type Sighting } from "./chronicle";
import type { Journal } from "./journal";
import type { Plan } from "./plan/plan";
import { type Cause, describeSetChange, type SetStanding, standingOfSet } from "./standing";
import { Votes } from "./votes";
import { formatNumber } from "./words";

const NO_SET: ValidatorSet = { members: [], openVotes: [], isFromContract: true };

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
  /** The block that would be made now. There is none while the chain is halted. */
  next: NextBlock | undefined;
  set = NO_SET;
  private seen: { readonly standing: SetStanding; readonly conditions: Conditions } | undefined;

  constructor(
    parts: ProviderParts,
    plan: Plan,
    readonly journal: Journal,
  ) {
    this.node = parts.node;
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

  /** Takes stock. @param incident What has just been done to the nodes. */
  async look(incident?: Cause): Promise<void> {
    const { node, head, chronicle, journal } = this;
    const before = this.seen?.standing.validators;
    const next = await this.planNext();
    const halt = next instanceof ChainHaltedError ? next : undefined;
    this.set = next instanceof ChainHaltedError ? await this.setIfAny() : next.validators;
    this.votes.noteSet(this.set.members);

    const { set, conditions } = this;
    const { quorum } = node.planner.rulesAfter(head, set, Infinity);
    const standing = standingOfSet({ head, set, quorum, conditions, halt }, journal.names);
    const isNewSet = before !== undefined && before.join() !== set.members.join();
    const sightings: Sighting[] = [
      { source: this, standing, cause: isNewSet ? this.causeOfChange(before, standing) : incident },
    ];
    chronicle.noteStandings({ head, time: node.clock.nowSeconds, step: this.step }, standing, sightings);
    this.seen = { standing, conditions: node.network.conditions };
    this.next = next instanceof ChainHaltedError || chronicle.isHalted ? undefined : next;
  }

  /** Makes {@link next}, with the oldest waiting call in it. If that call is refused, it makes none. */
  async makeBlock(next: NextBlock): Promise<void> {
    const { node, calls, head: parent } = this;
    if (calls.waiting.length === 0) await node.mine(next);
    else if (!(await calls.mineOldest(next))) return this.look();

    const rules = next.round > 0 ? node.planner.rulesAfter(parent, next.validators, Infinity) : undefined;
    this.chronicle.noteBlock(this.head, rules && ((round) => rules.proposerOf(round)));

    const following = await this.planNext();
    if (
      following instanceof ChainHaltedError ||
      following.validators.members !== next.validators.members ||
      following.signers.length !== next.signers.length ||
      node.network.conditions !== this.seen?.conditions
    ) {
      return this.look();
    }
    this.next = following;
    this.set = following.validators;
  }

  async planNext(): Promise<NextBlock | ChainHaltedError> {
    try {
      return await this.node.planNext(this.calls.waiting.length > 0);
    } catch (error) {
      if (error instanceof ChainHaltedError) return error;
      throw error;
    }
  }

  private async setIfAny(): Promise<ValidatorSet> {
    try {
      return await this.node.planner.validators.setAfter(this.head);
    } catch (error) {
      if (error instanceof ChainHaltedError) return NO_SET;
      throw error;
    }
  }

  private causeOfChange(before: readonly Address[], standing: SetStanding): Cause {
    const { head, calls, votes, lastTransitionStep } = this;
    const { schedule } = this.node.planner;
    const contractAfter = (block: Block): Address | undefined =>
      settingsAfter(schedule, block).validatorContract;
    const isTransition =
      validatorOverride(schedule.bft, head.number + 1) !== undefined ||
      contractAfter(head) !== contractAfter(head.parent ?? head) ||
      lastTransitionStep === this.step;

    const ordinary = head.vote ? votes.stepAbout(head.vote.address) : calls.lastMined;
    const step = isTransition ? lastTransitionStep : ordinary;
    const other = isTransition ? `The transition at block ${formatNumber(head.number + 1)}` : "The chain";
    const change = describeSetChange(before, standing, this.journal.names);
    return { step, sentence: `${step ? `Step ${step}` : other} ${change}.`, statedNeed: standing.need };
  }
}
