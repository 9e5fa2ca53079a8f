/** Following header votes from one block to the next, also when the first block is in the middle of an epoch. */
import type { Address } from "../base/address";
import type { OnProgress } from "../base/progress";
import { ExtraDataError } from "../consensus/extra-data";
import type { Rulebook } from "../consensus/rules/rulebook";
import { type BftHeader, tryBftHeader } from "../consensus/seals";
import { lastEpochBlock, type Tally, tallyAfter, tallyOf } from "../consensus/voting";
import { fetchHeaderPages } from "./node-reads";
import type { RpcClient } from "./rpc-client";

/** The set for a block and the votes that were open when it was made. */
export interface VoteCount extends Tally {
  /** Whether every open vote has been seen. */
  readonly isExact: boolean;
}

/** The count for a block with nothing known before it: its own list, on trust. */
export function countFrom({ number, validators }: BftHeader): VoteCount {
  return { ...tallyOf(validators), isExact: number === 0 };
}

/** The count for the block after `parent`. */
export function countAfter(count: VoteCount, parent: BftHeader, rules: Rulebook): VoteCount {
  const { number, proposer: coinbase, vote } = parent;
  const { voting } = rules.engineAt(number + 1);
  const { override } = rules.toBuild(parent);
  const isExact = count.isExact || override !== undefined || lastEpochBlock(voting, number) === number;
  return { ...tallyAfter(count, { number, coinbase, vote }, voting, override), isExact };
}

/** The first header that bears on the count for block `number`. */
export function firstCounted(rules: Rulebook, number: number): number {
  return number === 0 ? 0 : lastEpochBlock(rules.engineAt(number).voting, number - 1);
}

/** The count if unseen votes made the parent's vote carry, and so gave the set that the next header lists. */
export function countIfCarried(
  count: VoteCount,
  { vote }: BftHeader,
  listed: readonly Address[],
): VoteCount | undefined {
  if (vote === undefined || count.members.includes(vote.address) === vote.add) return undefined;
  const others = count.members.filter((member) => member !== vote.address);
  const members = vote.add ? [...others, vote.address].sort() : others;
  if (members.join() !== listed.toSorted().join()) return undefined;
  const openVotes = count.openVotes.filter(({ address, voter }) => ![address, voter].includes(vote.address));
  return { members, openVotes, isExact: false };
}

/** Rebuilds the count for block `number` from the node's headers since its epoch began. It checks no seals. */
export async function fetchVoteCount(
  rpc: RpcClient,
  number: number,
  rules: Rulebook,
  onProgress?: OnProgress,
): Promise<VoteCount | undefined> {
  const first = firstCounted(rules, number);
  let last: { header: BftHeader; count: VoteCount } | undefined;
  for await (const page of fetchHeaderPages(rpc, first, number)) {
    for (const stated of page) {
      const header = tryBftHeader(stated.header);
      if (header instanceof ExtraDataError) last = undefined;
      else
        last = {
          header,
          count: last ? follow(last.count, last.header, header, rules) : countFrom(header),
        };
      onProgress?.(stated.header.number - first, number - first);
    }
  }
  return last?.count;
}

/** What the header lists prevails. A change that no vote explains is a transition's, which drops the open votes. */
function follow(before: VoteCount, parent: BftHeader, header: BftHeader, rules: Rulebook): VoteCount {
  const count = countAfter(before, parent, rules);
  const listed = tallyOf(header.validators);
  if (count.members.join() === listed.members.join()) return count;
  return countIfCarried(count, parent, listed.members) ?? { ...listed, isExact: false };
}
