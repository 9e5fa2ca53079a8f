/**
 * Allowlist ballots, recognised by their event, so that one is also seen when a contract casts it for its owners.
 * Only a removal matters here: an account joins without a validator.
 */
import { id } from "ethers/hash";

import type { Address } from "../../base/address";
import { toWord } from "../../base/hex";
import type { Log } from "../../evm/execution";
import type { WorldState } from "../../evm/world-state";
import type { StepDocument } from "../../rehearsal/plan/document";
import { ALLOWLIST_SLOTS } from "../../sets/allowlist/layout";

export interface RemovalVote {
  readonly contract: Address;
  readonly subject: Address;
  readonly voter: Address;
}

const VOTE_EVENT = id("Vote(address,address,uint256,uint256,bool,bool)");
/** `voteToAdd` and `voteRemoved`, both false. */
const CAST_FOR_REMOVAL = "0".repeat(128);

export function removalVotesIn(logs: readonly Log[], contract: Address | undefined): RemovalVote[] {
  return logs.flatMap(({ address, topics: [event, subject, voter], data }): RemovalVote[] =>
    address === contract && event === VOTE_EVENT && subject && voter && data.endsWith(CAST_FOR_REMOVAL)
      ? [{ contract, subject: `0x${subject.slice(-40)}`, voter: `0x${voter.slice(-40)}` }]
      : [],
  );
}

/** Members cannot be listed, so their votes cannot be cast for them. On this state the one vote is a majority. */
export function withMajorityOfOne(state: WorldState, { contract }: RemovalVote): WorldState {
  return state.withStorage(contract, toWord(ALLOWLIST_SLOTS.memberCount), 1n);
}

export function countingStep({ contract, subject, voter }: RemovalVote): StepDocument {
  return { call: { from: voter, to: contract, function: "countVotes(address)", args: [subject] } };
}
