/** The contest for one block: what the validators go by, and what comes of it. Times are Unix seconds. */
import type { Address } from "../../base/address";
import type { Change, Conditions } from "./conditions";

export interface HeightRules {
  /** May hold repeats and the zero address. */
  readonly members: readonly Address[];
  readonly quorum: number;
  proposerOf(round: number): Address;
  roundSeconds(round: number): number;
  /** Set where header rules can refuse a proposal for its timestamp. Such a proposal costs its round. */
  readonly isRefused?: (timestamp: number) => boolean;
  /** Set where validators differ. One that does not accept a proposal has no part in that round. */
  readonly accepts?: ((validator: Address, candidate: Candidate) => boolean) | undefined;
  /** Set while empty blocks are held back. */
  readonly holdBack?: HoldBack;
  /** If set, this many announcements of later rounds pull a validator forward, as they do in GoQuorum. */
  readonly catchUpCount?: number;
  /** Set where a validator builds its block when round 0 starts, and again only for a transaction that comes at this time. */
  readonly rebuildsAt?: number | undefined;
  /** Set where a node that was last stopped after block `since` has another order of turns than those that ran on. */
  readonly afterRestart?: { readonly since: number; proposerOf(round: number): Address } | undefined;
}

/** Who a validator takes for the proposer of a round. It accepts a proposal from nobody else. */
export function proposerFor(
  rules: HeightRules,
  { stoppedAt }: Conditions,
  validator: Address,
  round: number,
): Address {
  const { afterRestart } = rules;
  const hasRestarted = afterRestart !== undefined && (stoppedAt.get(validator) ?? -1) > afterRestart.since;
  return (hasRestarted ? afterRestart : rules).proposerOf(round);
}

/** A validator that waits for something to put in the block starts no round timer meanwhile. */
export interface HoldBack {
  /** When the empty-block period is over. */
  readonly until: number;
  readonly lookEverySeconds: number;
  /** Whether the last look, too, comes a whole interval after the one before. */
  readonly isInWholeLooks: boolean;
  /** From when this validator has no reason to wait. `Infinity` if it waits to the end. */
  reasonAt(validator: Address): number;
}

/** What happens to the network while a height is open. */
export interface Timeline {
  /** When round 0 starts. */
  readonly opensAt: number;
  /** When its proposer acts, where that is later. In IBFT 2.0 the round can be over by then. */
  readonly proposesAt?: number | undefined;
  readonly conditions: Conditions;
  /** Oldest first. */
  readonly incidents: readonly TimedIncident[];
}

export interface TimedIncident {
  readonly at: number;
  readonly incident: Change;
}

/** A proposed block. A later round can propose it again, and it then keeps its builder and its time. */
export interface Candidate {
  readonly builder: Address;
  readonly timestamp: number;
}

export interface Decision extends Candidate {
  readonly round: number;
  /** When the first validator had a quorum of commit seals. */
  readonly finalAt: number;
  /** Those on that validator's side whose seals had arrived by then, in the set's order. */
  readonly signers: readonly Address[];
}

/** A wait this long is a halt to anyone who runs a chain. */
export const LONGEST_WAIT_SECONDS = 100 * 365 * 86_400;

/** Besu rounds its clock in round 0, and truncates it later. */
export function timestampAt(time: number, round: number): number {
  return round === 0 ? Math.round(time) : Math.floor(time);
}

/** The timestamp of a block that is proposed at `time`, by a validator for which round 0's block was due at `dueAt`. */
export function timestampOfProposal(
  { rebuildsAt }: HeightRules,
  dueAt: number,
  time: number,
  round: number,
): number {
  if (rebuildsAt === undefined) return timestampAt(time, round);
  return timestampAt(rebuildsAt <= time ? Math.max(dueAt, rebuildsAt) : dueAt, 0);
}

/** When a validator that is ready at `time` starts round 0. */
export function waitEndsAt({ holdBack }: HeightRules, validator: Address, time: number): number {
  if (holdBack === undefined) return time;
  const { until, lookEverySeconds, isInWholeLooks } = holdBack;
  const end = Math.min(until, holdBack.reasonAt(validator));
  if (end <= time) return time;
  const look = time + Math.ceil((end - time) / lookEverySeconds) * lookEverySeconds;
  return isInWholeLooks ? look : Math.min(look, until);
}
