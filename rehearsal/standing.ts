/** How a validator set stands towards its quorum, and what brought it there. */
import { type Address, ZERO_ADDRESS } from "../base/address";
import { countOf, formatNumber } from "../base/count";
import { describeStranded } from "../consensus/restart";
import type { Block, BlockValidators } from "../simulator/block";
import { type Conditions, largestTeam } from "../simulator/consensus/conditions";
import { marginOf } from "../simulator/consensus/margin";
import type { ChainHaltedError } from "../simulator/halt";
import type { Period } from "./history";
import { anOrdinal, isOrAre, type Names, sentences } from "./words";

/** The words are whole sentences, or empty. */
export interface Standing {
  /** How many more members may fail, if the worst do. */
  readonly margin: number;
  readonly isHalted: boolean;
  /** "3 of the 4 validators must sign." */
  readonly need: string;
  /** "Only 2 are online." */
  readonly supply: string;
  /** What would end the halt. */
  readonly remedy: string;
  /** Whether members that are offline or cut off are part of it. */
  readonly hasAbsentees: boolean;
  /** Whether too many of them are GoQuorum nodes that can never come back. */
  readonly isStranded?: boolean;
}

export interface Cause {
  readonly step: number | undefined;
  /** "Step 3 takes North offline." */
  readonly sentence: string;
  /** Present if it changed who must sign: the `need` that `sentence` has already stated. */
  readonly statedNeed?: string;
}

export interface SetStanding
  extends Standing, Pick<Period, "validators" | "quorum" | "offline" | "slow" | "cutOff"> {}

export interface SetFacts {
  readonly head: Block;
  readonly set: BlockValidators;
  readonly quorum: number;
  readonly conditions: Conditions;
  readonly halt: ChainHaltedError | undefined;
  readonly isGoQuorum: boolean;
}

export const SAME_GENESIS = "Give every node the same genesis, and restart those that get it.";

export function standingOfSet(
  { head, set, quorum, conditions, halt, isGoQuorum }: SetFacts,
  names: Names,
): SetStanding {
  const { members } = set;
  const distinct = [...new Set(members)].filter((member) => member !== ZERO_ADDRESS);
  const team = new Set(largestTeam(conditions, members));
  const offline = distinct.filter((member) => conditions.offline.has(member));
  const running = distinct.filter((member) => !conditions.offline.has(member));
  const cutOff = running.filter((member) => !team.has(member));
  const { margin, relays } = marginOf(conditions, members, quorum);

  const stranded = offline.filter((member) => conditions.stranded.has(member));
  const returnable = offline.filter((member) => !stranded.includes(member));
  const mayReturn = returnable.length + cutOff.length > 0 && distinct.length - stranded.length >= quorum;
  const isBeyondRepair = members.length === 0 || distinct.length < quorum;
  const hasAbsentees = !isBeyondRepair && team.size < distinct.length;
  const isShortHanded = hasAbsentees && margin < 0;
  const isPartitioned = cutOff.length > 0 && (conditions.reach === undefined || conditions.sides.size > 0);
  const repair =
    head.number === 0
      ? "Correct the genesis."
      : isGoQuorum
        ? `GoQuorum's transitions change the validators a block after their own, so none at block ${formatNumber(head.number + 1)} can restart it.`
        : `Only a transition at block ${formatNumber(head.number + 1)} in every node's genesis can restart it.`;
  return {
    validators: members,
    quorum,
    margin,
    offline,
    cutOff,
    slow: running.filter((member) => conditions.delays.has(member)),
    isHalted: halt !== undefined,
    hasAbsentees,
    isStranded: stranded.length > 0 && !mayReturn,
    need: members.length === 0 ? "" : describeNeed(quorum, members.length, "validator"),
    supply:
      halt && !isShortHanded
        ? halt.reason
        : sentences(
            describeEmptySeats(members.length - distinct.length),
            describeSupply(team.size, quorum, members.length, cutOff.length),
            relays && `Too few reach each other without ${names.list(relays)}.`,
          ),
    remedy: halt?.isSplit
      ? SAME_GENESIS
      : hasAbsentees
        ? sentences(
            mayReturn &&
              (returnable.length > 0 || isPartitioned) &&
              describeRemedy(quorum - running.length, returnable, isPartitioned, names),
            cutOff.length > 0 &&
              !isPartitioned &&
              `Get ${names.list(cutOff)} in sync and in touch with the other validators.`,
            stranded.length > 0 && describeStranded(names.list(stranded)),
          )
        : repair,
  };
}

function describeEmptySeats(count: number): string {
  if (count === 0) return "";
  return count === 1
    ? "One entry is a repeat or zero, and adds no seal."
    : `${count} entries are repeats or zero, and add no seal.`;
}

/** The subject of "must sign": "both validators", "3 of the 4 validators". */
export function whoMust(quorum: number, size: number, noun: string): string {
  if (size === 1) return `the only ${noun}`;
  if (quorum === size) return size === 2 ? `both ${noun}s` : `all ${size} ${noun}s`;
  return `${quorum} of the ${size} ${noun}s`;
}

export function describeNeed(quorum: number, size: number, noun: string): string {
  const who = whoMust(quorum, size, noun);
  return `${who.charAt(0).toUpperCase()}${who.slice(1)} must sign.`;
}

export function describeSupply(present: number, quorum: number, size: number, cutOff: number): string {
  const state = cutOff > 0 ? "online and in touch with each other" : "online";
  if (present === 0) return "None is online.";
  if (present < quorum) return `Only ${isOrAre(present)} ${state}.`;
  if (present === size)
    return size === 1 ? "It is online." : size === 2 ? "Both are online." : `All ${size} are online.`;
  return `${isOrAre(present)} ${state}.`;
}

/** @param missing How many more it takes than are running. */
export function describeRemedy(
  missing: number,
  offline: readonly Address[],
  isPartitioned: boolean,
  names: Names,
): string {
  if (missing <= 0 && isPartitioned) return "Heal the partition.";
  const who =
    missing > 0 && missing < offline.length
      ? `any ${missing} of ${names.list(offline)}`
      : names.list(offline);
  return `Bring ${who} online${isPartitioned ? ", and heal the partition" : ""}.`;
}

/** What was done to a set, to follow a subject: "adds a fifth validator, so 4 must sign". */
export function describeSetChange(before: readonly Address[], after: SetStanding, names: Names): string {
  const { validators, quorum } = after;
  if (validators.length === 0) return "leaves the chain without validators";
  const [old, current] = [new Set(before), new Set(validators)];
  const added = validators.filter((validator) => !old.has(validator));
  const removed = before.filter((validator) => !current.has(validator));
  const growth = validators.length - before.length;

  if (growth === 1 && removed.length === 0)
    return `adds ${anOrdinal(validators.length)} validator, so ${quorum} must sign`;
  const need = `so ${quorum} of ${validators.length} must sign`;
  if (added.length === 0 && removed.length > 0) return `removes ${names.list(removed)}, ${need}`;
  if (growth === 0 && added.length > 0)
    return `replaces ${names.list(removed)} with ${names.list(added)}, ${need}`;
  return `changes the set to ${countOf(validators.length, "validator")}, so ${quorum} must sign`;
}
