/**
 * What a GoQuorum node knows of the validators after a restart. It stores the set at every 1024th block, and replays
 * the headers since then with their votes alone. A set that a contract or a transition gave it is not among them.
 */
import { type Address, ZERO_ADDRESS } from "../base/address";
import { formatNumber } from "../base/count";
import { formatList } from "../base/format-list";
import type { Rulebook } from "./rules/rulebook";
import type { Vote } from "./voting";

const CHECKPOINT_INTERVAL = 1024;

/** The block whose set a node with this head has stored. */
export function checkpointOf(head: number): number {
  return head - (head % CHECKPOINT_INTERVAL);
}

/** The block that must have passed before a restart is safe, given the first block that a new set seals. */
export function checkpointAfterChange(firstSealedBlock: number): number {
  // A checkpoint holds the set that sealed it, not the one that a call in it brings.
  return firstSealedBlock <= 1 ? 0 : Math.ceil(firstSealedBlock / CHECKPOINT_INTERVAL) * CHECKPOINT_INTERVAL;
}

export interface ReplayedBlock {
  readonly number: number;
  readonly proposer: Address;
  readonly vote: Vote | undefined;
  /** As its header has them: none in contract mode. */
  readonly validators: readonly Address[];
}

/** How far a node that restarted at `head` would get. */
export interface Replay {
  readonly head: ReplayedBlock;
  /** The set that it would hold for `head`. */
  readonly members: readonly Address[];
  /** False if the stored set could not be read, so that `members` are only those known to be in it. */
  readonly isCertain: boolean;
  /** The first header that it would refuse, and all who have proposed from there on. */
  readonly failure: { readonly block: number; readonly proposers: readonly Address[] } | undefined;
}

export interface RestartRisk {
  /**
   * "fatal": a node that stops now never follows the chain again. "coming": that holds once a newcomer has proposed.
   * "forgetful": it follows, but counts validators that have left.
   */
  readonly kind: "fatal" | "coming" | "forgetful";
  /** The newcomers, or those that have left. */
  readonly validators: readonly Address[];
  readonly checkpoint: number;
  /** The first block that a restarted node refuses. */
  readonly refusedBlock: number | undefined;
  /** A restart is safe once the chain is past this block, unless the set changes again. */
  readonly safeAfterBlock: number;
  readonly isCertain: boolean;
}

/** @param members The set that sealed the checkpoint. For block 0, that of block 1. */
export function replayFrom(checkpoint: ReplayedBlock, members: readonly Address[], isCertain = true): Replay {
  return { head: checkpoint, members, isCertain, failure: undefined };
}

/** @param block The one after the replay's head, and no checkpoint. */
export function replayOnward(replay: Replay, block: ReplayedBlock): Replay {
  const { number, proposer } = block;
  const members = membersAfter(replay, block.validators);
  let { failure } = replay;
  if (failure === undefined && !members.includes(proposer)) failure = { block: number, proposers: [] };
  if (failure && !failure.proposers.includes(proposer))
    failure = { ...failure, proposers: [...failure.proposers, proposer] };
  return { ...replay, head: block, members, failure };
}

/** A vote has carried if it accounts for the whole difference between two headers' lists. */
function membersAfter({ head, members }: Replay, listed: readonly Address[]): readonly Address[] {
  const { vote, validators } = head;
  if (vote === undefined || validators.length === 0) return members;
  const [changed, other] = [...missingFrom(validators, listed), ...missingFrom(listed, validators)];
  if (changed !== vote.address || other !== undefined || listed.includes(changed) !== vote.add)
    return members;
  return vote.add ? [...members, changed] : members.filter((member) => member !== changed);
}

function missingFrom(set: readonly Address[], candidates: readonly Address[]): Address[] {
  return [...new Set(candidates)].filter((one) => one !== ZERO_ADDRESS && !set.includes(one));
}

/** The set for the block after a replay's head. */
export interface ComingSet {
  readonly members: readonly Address[];
  readonly isFromContract: boolean;
}

/** Nothing if a restart is safe. */
export function restartRiskOf(
  replay: Replay,
  next: ComingSet,
  { overrides }: Rulebook,
): RestartRisk | undefined {
  const { head, failure, isCertain } = replay;
  const checkpoint = checkpointOf(head.number);
  const listFor = (number: number): readonly Address[] | undefined =>
    overrides.find(({ block }) => block === number)?.validators;
  // Before the first checkpoint, the list for block 1 takes the place of all that the votes have done.
  const reimposed = checkpoint === 0 ? listFor(1) : undefined;
  const held = next.isFromContract ? replay.members : (reimposed ?? membersAfter(replay, next.members));
  const newcomers = missingFrom(held, [...(failure?.proposers ?? []), ...next.members]);
  const risk = (kind: RestartRisk["kind"], validators: readonly Address[]): RestartRisk => ({
    ...{ kind, validators, checkpoint, isCertain },
    refusedBlock: failure?.block,
    safeAfterBlock: checkpoint + CHECKPOINT_INTERVAL,
  });
  if (failure) return risk("fatal", newcomers.length > 0 ? newcomers : failure.proposers.slice(0, 1));
  // A contract is asked again once the headers have been replayed. A list of the past is not read again.
  const isRenewed = next.isFromContract || listFor(head.number + 1) !== undefined;
  if (newcomers.length > 0) return risk(isRenewed || !isCertain ? "coming" : "fatal", newcomers);
  const departed = next.isFromContract ? [] : missingFrom(next.members, held);
  return departed.length > 0 ? risk("forgetful", departed) : undefined;
}

/** @param list Puts validators into words. */
export function describeRestartRisk(
  { kind, validators, checkpoint, safeAfterBlock, isCertain }: RestartRisk,
  list: (validators: readonly Address[]) => string = formatList,
): string {
  const stored = `A GoQuorum node that restarts goes back to the validators of block ${formatNumber(checkpoint)} and the header votes since`;
  const who = list(validators);
  const loss = "never follows the chain again, and restarting all validators halts the chain.";
  const advice = `Restart no node until the chain is past block ${formatNumber(safeAfterBlock)}.`;
  if (kind === "forgetful") return `${stored}, so it would count ${who} again. ${advice}`;
  if (!isCertain)
    return `${stored}, and nothing shows that those include ${who}. If they do not, it ${loss} ${advice}`;
  return kind === "fatal"
    ? `${stored}, which lack ${who}. So it ${loss} ${advice}`
    : `${stored}, which lack ${who}. Once a newcomer has proposed a block, such a node ${loss} ${advice}`;
}

/** For nodes that have stopped or restarted at a time when that was fatal. */
export function describeStranded(who: string): string {
  return `No restart brings back ${who}: GoQuorum cannot replay the blocks of a validator that joined since it last stored the set. Such a node must sync afresh from one that has not restarted, or be rewound to before the newcomer's first block.`;
}
