/** Following header votes from one block to the next, also when the first block is in the middle of an epoch. */
import type { Address } from "../base/address";
import type { OnProgress } from "../base/progress";
import { ExtraDataError } from "../consensus/extra-data";
import { type BftHeader, tryBftHeader } from "../consensus/seals";
import { type Tally, tallyAfter, tallyOf } from "../consensus/voting";
import type { BlockRules } from "./known-chain";
import { fetchHeaderPages } from "./node-reads";
import type { RpcClient } from "./rpc-client";

/** The set for a block and the votes that were open when it was made. */
export interface VoteCount extends Tally {
  /** Whether every open vote has been seen. */
  readonly isExact: boolean;
}

export type VotingRules = Pick<BlockRules, "client" | "epochLength" | "override">;

/** The count for a block with nothing known before it: its own list, on trust. */
export function countFrom({ number, validators }: BftHeader): VoteCount {
  return { ...tallyOf(validators), isExact: number === 0 };
}

/**
 * The count for the block after `parent`.
 * @param rules Those of that block.
 */
export function countAfter(count: VoteCount, parent: BftHeader, rules: VotingRules): VoteCount {
  const { client, epochLength, override } = rules;
  if (override && client === "goquorum") return { ...tallyOf(override), isExact: true };
  const { number, proposer: coinbase, vote } = parent;
  // Besu counts the parent's vote even against an overriding list.
  const tally = tallyAfter(override ? tallyOf(override) : count, { number, coinbase, vote }, epochLength);
  return { ...tally, isExact: count.isExact || override !== undefined || number % epochLength === 0 };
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
  rulesOf: (header: BftHeader) => VotingRules,
  epochLength: number,
  onProgress?: OnProgress,
): Promise<VoteCount | undefined> {
  const first = number === 0 ? 0 : number - 1 - ((number - 1) % epochLength);
  let last: { header: BftHeader; count: VoteCount } | undefined;
  for await (const page of fetchHeaderPages(rpc, first, number)) {
    for (const stated of page) {
      const header = tryBftHeader(stated.header);
      if (header instanceof ExtraDataError) last = undefined;
      else
        last = {
          header,
          count: last ? follow(last.count, last.header, header, rulesOf(header)) : countFrom(header),
        };
      onProgress?.(stated.header.number - first, number - first);
    }
  }
  return last?.count;
}

/** What the header lists prevails. A change that no vote explains is a transition's, which drops the open votes. */
function follow(before: VoteCount, parent: BftHeader, header: BftHeader, rules: VotingRules): VoteCount {
  const count = countAfter(before, parent, rules);
  const listed = tallyOf(header.validators);
  if (count.members.join() === listed.members.join()) return count;
  return countIfCarried(count, parent, listed.members) ?? { ...listed, isExact: false };
}
