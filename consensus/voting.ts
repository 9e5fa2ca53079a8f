/** Header voting: each block can carry its proposer's vote to add or drop one validator. */
import type { Address } from "../base/address";

export interface Vote {
  readonly address: Address;
  readonly add: boolean;
}

export interface CastVote extends Vote {
  readonly voter: Address;
  readonly blockNumber: number;
}

/** The set for a block, and the votes that have not yet carried. */
export interface Tally {
  /** Ascending. */
  readonly members: readonly Address[];
  readonly openVotes: readonly CastVote[];
}

/** Where clients and engines count votes differently. */
export interface VotingRules {
  readonly epochLength: number;
  /** Where epochs count from: block 0, or the last block before a migration. */
  readonly firstEpochBlock: number;
  /** An epoch block clears the open votes. GoQuorum then counts the block's own vote, and Besu does not. */
  readonly countsEpochVote: boolean;
  /** Besu counts the parent's vote even against a list that the genesis imposes. */
  readonly countsVoteBeforeOverride: boolean;
}

export interface VotingBlock {
  readonly number: number;
  readonly coinbase: Address;
  readonly vote: Vote | undefined;
}

/** The last block up to `blockNumber` that cleared the open votes. */
export function lastEpochBlock({ epochLength, firstEpochBlock }: VotingRules, blockNumber: number): number {
  return blockNumber - ((blockNumber - firstEpochBlock) % epochLength);
}

/** Votes that it takes to change a set: more than half. */
export function votesToChange(validatorCount: number): number {
  return Math.floor(validatorCount / 2) + 1;
}

/** Where a genesis list or a transition's starts from. Repeats collapse. */
export function tallyOf(listed: readonly Address[]): Tally {
  return { members: [...new Set(listed)].sort(), openVotes: [] };
}

/**
 * The tally for the block after `block`. It is the very same object if nothing changed.
 * @param rules Those of the block after.
 * @param override The set that the genesis imposes on the block after.
 */
export function tallyAfter(
  tally: Tally,
  block: VotingBlock,
  rules: VotingRules,
  override?: readonly Address[],
): Tally {
  if (override && !rules.countsVoteBeforeOverride) return tallyOf(override);
  const before = override ? tallyOf(override) : tally;
  if (lastEpochBlock(rules, block.number) !== block.number) return withVoteOf(before, block);
  const cleared = before.openVotes.length === 0 ? before : { members: before.members, openVotes: [] };
  return rules.countsEpochVote ? withVoteOf(cleared, block) : cleared;
}

function withVoteOf(tally: Tally, block: VotingBlock): Tally {
  const { members, openVotes } = tally;
  if (block.vote === undefined) return tally;

  const { address, add } = block.vote;
  const voter = block.coinbase;
  const others = openVotes.filter((vote) => vote.address !== address || vote.voter !== voter);
  const votes = [...others, { voter, blockNumber: block.number, address, add }];

  // Only this subject is judged, but both ways: a set that has shrunk can leave old votes enough.
  const hasCarried = (way: boolean): boolean =>
    votes.filter((vote) => vote.address === address && vote.add === way).length >=
    votesToChange(members.length);
  const unrelated = votes.filter((vote) => vote.address !== address);
  if (hasCarried(true)) return { members: tallyOf([...members, address]).members, openVotes: unrelated };
  if (!hasCarried(false)) return { members, openVotes: votes };
  return {
    members: members.filter((member) => member !== address),
    openVotes: unrelated.filter((vote) => vote.voter !== address),
  };
}

/** Whether a node would put its proposal in a block: if it reverses its open vote, or is new and would change the set. */
export function isWorthCasting(
  { members, openVotes }: Tally,
  voter: Address,
  { address, add }: Vote,
): boolean {
  const earlier = openVotes.find((vote) => vote.voter === voter && vote.address === address);
  return earlier ? earlier.add !== add : members.includes(address) !== add;
}
