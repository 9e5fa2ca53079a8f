/** What `history` answers. Times are ISO dates in UTC. */
import type { Address } from "../../base/address";
import type { Finding } from "../../base/findings";
import type { Hex } from "../../base/hex";
import type { ContractKind } from "../../sets/contracts";
import type { RecordedVote } from "../../sets/edits";

export interface ChainHistory {
  readonly from: BlockTime;
  readonly to: BlockTime;
  /** Oldest first. */
  readonly changes: readonly RecordedChange[];
  /** All that were in the set at some time in the range, ascending. */
  readonly validators: readonly ValidatorRecord[];
  /** The same, added up for each organisation. It is empty unless the nodes' names are known. */
  readonly members: readonly MemberRecord[];
  /** The first {@link MOST_LISTED}. The count and the seconds are those of all. */
  readonly halts: readonly Stretch[];
  readonly haltCount: number;
  readonly haltedSeconds: number;
  /** How many more validators could have failed at the worst time at which blocks still came. */
  readonly lowestMargin: (BlockTime & { readonly margin: number }) | null;
  /** The range in equal numbers of blocks, for plots. */
  readonly periods: readonly Period[];
  /** What could not be known, or was assumed. */
  readonly findings: readonly Finding[];
}

/** A longer list of outages or halts is cut, so that memory does not grow with the range. */
export const MOST_LISTED = 1000;

export interface BlockTime {
  readonly block: number;
  readonly time: string;
}

/** `block` is the last before the change: the new set seals the one after it. */
export interface RecordedChange extends BlockTime {
  readonly source: ContractKind | "header-votes" | "transition" | "other-contract";
  readonly contract: Address | null;
  readonly action: string;
  readonly added: readonly Address[];
  readonly removed: readonly Address[];
  /** False if a validator may have left that the chain no longer names. */
  readonly isComplete: boolean;
  /** The set afterwards, if it is known and seals blocks. */
  readonly validators: readonly Address[] | null;
  /** The first voter, or the account that asked for it. Who wrote a policy owner's proposal is not on the chain. */
  readonly proposedBy: Address | null;
  readonly votes: readonly RecordedVote[];
  /** The members whose approvals a policy owner counted. */
  readonly approvedBy: readonly Address[];
  readonly transaction: Hex | null;
  readonly sentBy: Address | null;
}

export interface Availability {
  /** Those that it took, and those that it missed. */
  readonly turns: number;
  readonly missedTurns: number;
  /** The share of its turns that it took, from 0 to 1. Null if it had none. */
  readonly availability: number | null;
  readonly outageCount: number;
  readonly outageSeconds: number;
}

export interface ValidatorRecord extends Availability {
  readonly address: Address;
  readonly name: string | null;
  readonly organisation: string | null;
  /** Each lasts from a missed turn to its next block, or until it left the set. The first {@link MOST_LISTED}. */
  readonly outages: readonly Outage[];
}

export interface MemberRecord extends Availability {
  readonly name: string;
  readonly validators: readonly Address[];
}

export interface Stretch {
  readonly from: BlockTime;
  readonly to: BlockTime;
  readonly seconds: number;
  /** Whether it still lasted when the range ended. */
  readonly isOpen: boolean;
}

export interface Outage extends Stretch {
  readonly missedTurns: number;
}

export interface Period {
  readonly from: BlockTime;
  lowestMargin: number | null;
  haltedSeconds: number;
  readonly turns: Record<Address, { taken: number; missed: number } | undefined>;
}

export function blockTimeOf({ number, timestamp }: { number: number; timestamp: number }): BlockTime {
  const date = new Date(timestamp * 1000);
  return {
    block: number,
    time: Number.isNaN(date.getTime()) ? String(timestamp) : date.toISOString().replace(".000", ""),
  };
}
