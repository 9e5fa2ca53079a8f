/** Follows the set from block to block, wherever it comes from, and notes each change with its cause. */
import type { Address } from "../../base/address";
import type { Rulebook } from "../../consensus/rules/rulebook";
import { lastEpochBlock, type Tally, tallyAfter, tallyOf } from "../../consensus/voting";
import type { BlockRecord } from "./blocks";
import { differenceOf, type KnownSet, type SolvedEdit } from "./contract-sets";
import type { ContractStory } from "./contracts";
import { blockTimeOf, type RecordedChange } from "./report";

const UNSIGNED = { approvedBy: [], sentBy: null } as const;

export class ChangeLog {
  readonly changes: RecordedChange[] = [];
  /** The set that made the block which was last given to {@link setFor}. */
  private set: KnownSet;
  private contract: Address | undefined;
  private openVotes: Tally["openVotes"] = [];
  /** Each contract's set so far, and how many of its edits have been passed. */
  private readonly progress: Map<Address, { readonly story: ContractStory; set: KnownSet; passed: number }>;

  /** @param first Changes after earlier blocks are followed, but not noted. */
  constructor(
    private readonly rulebook: Rulebook,
    stories: readonly ContractStory[],
    private readonly first: number,
  ) {
    this.progress = new Map(stories.map((story) => [story.address, { story, set: story.first, passed: 0 }]));
  }

  /**
   * The set for the block after `parent`, which is the very same array while it does not change.
   * @param listed What that block lists, unless it is yet to be made.
   */
  setFor(parent: BlockRecord, listed: readonly Address[] | undefined): KnownSet {
    const { validatorContract, override } = this.rulebook.toBuild(parent);
    // Without a genesis the rules are those of the newest blocks, and older ones may have had lists.
    const contract = listed?.length && this.rulebook.client === "besu" ? undefined : validatorContract;
    const [before, isSwitch] = [this.set, this.set !== undefined && contract !== this.contract];
    this.passEdits(parent, isSwitch ? undefined : contract);
    const carried = contract === undefined ? this.countVote(parent, override) : undefined;
    const named = contract === undefined ? undefined : this.progress.get(contract)?.set;
    const after = listed?.length ? listed : (named ?? (listed ? undefined : carried?.members));
    this.contract = contract;
    if (after === before || (before && after && isSame(before, after))) return before;
    this.set = after;
    if (before && after && (contract === undefined || isSwitch))
      this.noteHeaderChange(parent, before, after, carried?.votes ?? []);
    return after;
  }

  private passEdits(block: BlockRecord, inCharge: Address | undefined): void {
    for (const entry of this.progress.values()) {
      const { story } = entry;
      for (let edit; (edit = story.edits[entry.passed]) && edit.block <= block.number; entry.passed++) {
        entry.set = edit.after;
        // A contract that is only being prepared changes no set yet.
        const counts = story.address === inCharge || story.own?.role === "committee";
        if (counts && edit.block === block.number && edit.block >= this.first)
          this.changes.push(changeOf(story, edit, block));
      }
    }
  }

  /** What the vote in `block` makes of the set that it lists, and the votes that agree with it. */
  private countVote(
    block: BlockRecord,
    override: readonly Address[] | undefined,
  ): { members: KnownSet; votes: Tally["openVotes"] } {
    const { number, proposer: coinbase, vote, validators } = block;
    const { voting } = this.rulebook.engineAt(number + 1);
    if (!vote && !override && lastEpochBlock(voting, number) !== number)
      return { members: this.set, votes: [] };
    const earlier = this.openVotes.filter(
      ({ address, add, voter }) => address === vote?.address && add === vote.add && voter !== coinbase,
    );
    const tally = tallyAfter(
      { ...tallyOf(validators), openVotes: this.openVotes },
      { number, coinbase, vote },
      voting,
      override,
    );
    this.openVotes = tally.openVotes;
    const votes = vote && !override ? [...earlier, { ...vote, voter: coinbase, blockNumber: number }] : [];
    return { members: tally.members.length > 0 ? tally.members : undefined, votes };
  }

  private noteHeaderChange(
    block: BlockRecord,
    before: readonly Address[],
    after: readonly Address[],
    cast: Tally["openVotes"],
  ): void {
    const { added, removed } = differenceOf(before, after);
    const moved = [...added, ...removed];
    const isVoted = moved.length === 1 && moved[0] === cast[0]?.address;
    const votes = isVoted
      ? cast.map(({ voter, blockNumber }) => ({ voter, block: blockNumber, transaction: null }))
      : [];
    if (block.number < this.first || moved.length === 0) return;
    this.changes.push({
      ...blockTimeOf(block),
      source: isVoted ? "header-votes" : "transition",
      contract: this.contract ?? null,
      action: isVoted
        ? `voted ${added.length > 0 ? "in" : "out"}`
        : "set by a transition in the nodes' genesis",
      ...{ added, removed, isComplete: true, validators: after },
      ...{ proposedBy: votes[0]?.voter ?? null, votes, transaction: null, ...UNSIGNED },
    });
  }
}

function changeOf({ address, own }: ContractStory, edit: SolvedEdit, block: BlockRecord): RecordedChange {
  const { action, added, removed, isPartial, after, by, votes = [], transaction } = edit;
  return {
    ...blockTimeOf(block),
    ...{ source: own?.kind ?? "other-contract", contract: address, action },
    ...{ added, removed, isComplete: !isPartial, validators: after ?? null },
    ...{ proposedBy: by ?? null, votes, transaction, ...UNSIGNED },
  };
}

function isSame(one: readonly Address[], other: readonly Address[]): boolean {
  return one.length === other.length && one.every((address, index) => address === other[index]);
}
