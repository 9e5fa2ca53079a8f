/**
 * The one way in which Besu switches between header and contract mode under a time fork and keeps every block valid.
 *
 * Besu builds a block in the mode of its parent's time and judges it in the mode of its own, so a switch by time spoils
 * one block. A switch by number spoils all that came before it, since under a time fork the judge takes the highest
 * numbered entry whatever the height. Three entries get round both: the new mode at a block number, which the builder
 * follows; the old mode just below the fork's time, which holds the judge back; and the new mode at a time, which lets
 * the judge follow. Any entry by time that has passed hides the numbered ones from the builder, so this works only once.
 */
import type { Address } from "../base/address";
import { earliestTimeOf, idleTimeOf } from "./block-times";
import { type BlockPosition, type ForkActivation, FORK_KEYS, type ForkSchedule, isTimeFork } from "./forks";
import type { BftSchedule, Transition } from "./settings";
import { mergeTransitions, readsAsTimestamp, SMALLEST_LIKELY_TIMESTAMP, stagesOf } from "./transitions";

export interface SwitchMoment {
  /** The first block in the new mode. */
  readonly block: number;
  /** Later than the timestamp of the block before it. The chain pauses there until its first round after this time. */
  readonly time: number;
}

export interface CleanSwitch extends SwitchMoment {
  /** The number of the entry that holds the judge to the old mode. No block reaches it. */
  readonly hold: number;
}

/** What a genesis needs for a clean switch. */
export interface SwitchPlan extends CleanSwitch {
  /** The time forks below this are raised to it. They are in force in block 0 either way, so its hash stays. */
  readonly forkTime: number;
  /** The contract that is left. With none, header mode is. */
  readonly oldContract: Address | undefined;
  /** Entries that were times before block 1, and would become block numbers. Their settings move to block 1. */
  readonly moved: readonly number[];
}

export interface SwitchingChain extends BftSchedule {
  readonly genesisTime: number;
  /** Whether another engine made its first blocks. */
  readonly isMigration: boolean;
}

/** For every node to restart with the new file, and for the turns that they miss meanwhile. */
const LEAST_MARGIN_SECONDS = 100;
/** Blocks come late, and never early. */
const MARGIN_SHARE = 0.1;

export function firstTimeFork(forks: ForkSchedule): ForkActivation | undefined {
  return forks.find(({ fork }) => isTimeFork(fork));
}

/** As a clause: "shanghaiTime is 0". */
export function describeTimeFork(forks: ForkSchedule): string {
  const first = firstTimeFork(forks);
  return first ? `${FORK_KEYS[first.fork] ?? first.fork} is ${first.at}` : "the genesis has no time fork";
}

/** As a sentence without its full stop. */
export function describeSwitch({ bft }: BftSchedule, { block, hold, time }: CleanSwitch): string {
  const contract = bft.transitions.find((one) => one.block === block)?.changes.validatorContract;
  return `The entries at ${block}, ${hold} and ${time} together switch to ${contract ? "contract" : "header"} mode at block ${block}`;
}

/** The three entries, if the schedule has them. Whether their times suit the chain is not asked. */
export function cleanSwitchOf(schedule: BftSchedule): CleanSwitch | undefined {
  const forkTime = firstTimeFork(schedule.forks)?.at ?? Infinity;
  const switches = modeSwitchesOf(schedule);
  const [block, hold] = switches.filter((from) => from < forkTime).slice(-2);
  const time = switches.find((from) => from >= forkTime);
  if (block === undefined || hold === undefined || time === undefined) return undefined;
  // Otherwise it is a switch back, which the chain may well reach before the fork.
  return hold === forkTime - 1 || hold >= SMALLEST_LIKELY_TIMESTAMP ? { block, hold, time } : undefined;
}

/** Whether one entry by number would not do, because a time fork may be in force before the block. */
export function needsCleanSwitch({ forks }: BftSchedule, { block, time }: SwitchMoment): boolean {
  const forkTime = firstTimeFork(forks)?.at ?? Infinity;
  return block >= forkTime || time > forkTime;
}

/**
 * A time that the block before `block` is unlikely to reach. For the block after the head it is exact.
 * @param now The chain may have stood still since its head.
 */
export function switchTimeFor(
  schedule: BftSchedule,
  head: BlockPosition,
  block: number,
  now: number,
): number {
  if (block <= head.number + 1) return head.timestamp + 1;
  const start = Math.max(head.timestamp, now);
  const due = idleTimeOf(schedule, { number: head.number, timestamp: start }, block - 1);
  return due + LEAST_MARGIN_SECONDS + Math.ceil((due - start) * MARGIN_SHARE);
}

/** The last block that {@link switchTimeFor} would switch by `time`, if there is one that a running chain can. */
export function switchBlockFor(
  schedule: BftSchedule,
  head: BlockPosition,
  time: number,
  now: number,
): number | undefined {
  const fits = (block: number): boolean => switchTimeFor(schedule, head, block, now) <= time;
  let block = head.number + 2;
  if (!fits(block)) return undefined;
  for (let step = 2 ** 40; step >= 1; step /= 2) if (fits(block + step)) block += step;
  return block;
}

/** Whether the block before the switch is bound to be dated too late for it. */
export function isSwitchTooEarly(schedule: BftSchedule, head: BlockPosition, at: SwitchMoment): boolean {
  return earliestTimeOf(schedule, head, at.block - 1) >= at.time;
}

/** Why the chain cannot switch cleanly then, as a clause. Nothing if it can. */
export function switchObstacle(chain: SwitchingChain, { block, time }: SwitchMoment): string | undefined {
  const { forks, bft, genesisTime } = chain;
  const oldForkTime = firstTimeFork(forks)?.at ?? Infinity;
  const forkTime = Math.max(oldForkTime, genesisTime);
  if (block >= forkTime - 1)
    return `the genesis timestamp is ${genesisTime} and not a real date, which no running chain can change`;
  const earlier = modeSwitchesOf(chain).find((from) => from >= oldForkTime);
  if (earlier !== undefined)
    return `the genesis already switches mode at the time ${earlier}, and a chain can do that only once`;
  if (chain.isMigration && oldForkTime <= genesisTime)
    return "raising the fork times would put the blocks before the migration under QBFT's rules";

  const hasSettings = ({ changes }: Transition): boolean => Object.keys(changes).length > 0;
  const canMove = !bft.transitions.some((one) => one.block < oldForkTime && hasSettings(one));
  const inTheWay = bft.transitions.find((one) => {
    if (one.block < oldForkTime || one.block >= time) return false;
    if (one.block > genesisTime) return true;
    return (one.block === forkTime && one.validators !== undefined) || (hasSettings(one) && !canMove);
  });
  return (
    inTheWay &&
    `the transition at the time ${inTheWay.block} comes first, and from then on Besu builds no block by a numbered one`
  );
}

/** For a chain and a moment that {@link switchObstacle} has nothing against. */
export function planSwitch(chain: SwitchingChain, { block, time }: SwitchMoment): SwitchPlan {
  const { forks, bft, genesisTime } = chain;
  const forkTime = Math.max(firstTimeFork(forks)?.at ?? 0, genesisTime);
  const isAlwaysInForce = (from: number): boolean => from <= genesisTime && readsAsTimestamp(forks, from);
  const before = stagesOf(bft).findLast(({ from }) => from < block || isAlwaysInForce(from));
  return {
    block,
    time: Math.max(time, forkTime),
    hold: forkTime - 1,
    forkTime,
    oldContract: (before?.settings ?? bft.initial).validatorContract,
    moved: bft.transitions
      .filter(
        ({ block: from, changes }) => from > 1 && isAlwaysInForce(from) && Object.keys(changes).length > 0,
      )
      .map(({ block: from }) => from),
  };
}

export function raiseTimeForks(forks: ForkSchedule, time: number): ForkSchedule {
  return forks.map(({ fork, at }) => ({ fork, at: isTimeFork(fork) ? Math.max(at, time) : at }));
}

/**
 * The schedule with the plan carried out. Any other setting of `wanted` goes by time, like all under a time fork.
 * @param oldValidators Besu wants a list in every entry of header mode, even one that no block reaches.
 */
export function withCleanSwitch(
  { forks, bft }: BftSchedule,
  plan: SwitchPlan,
  { changes, validators }: Omit<Transition, "block">,
  oldValidators: readonly Address[],
): BftSchedule {
  const { block, hold, time, oldContract, moved } = plan;
  const isMoved = (one: Transition): boolean => moved.includes(one.block);
  const kept = bft.transitions.flatMap((one) => {
    if (!isMoved(one)) return one;
    return one.validators ? { ...one, changes: {} } : [];
  });
  const transitions = mergeTransitions(kept, [
    ...bft.transitions.filter(isMoved).map((one) => ({ ...one, block: 1, validators: undefined })),
    { block, changes: { validatorContract: changes.validatorContract }, validators },
    {
      block: hold,
      changes: { validatorContract: oldContract },
      validators: oldContract ? undefined : oldValidators,
    },
    { block: time, changes, validators },
  ]);
  return { forks: raiseTimeForks(forks, plan.forkTime), bft: { ...bft, transitions } };
}

/** The `block` of each entry that goes from one mode to the other, ascending. */
function modeSwitchesOf({ bft }: BftSchedule): number[] {
  return stagesOf(bft).flatMap(({ from, settings }, index, stages) => {
    const before = stages[index - 1]?.settings ?? bft.initial;
    return (before.validatorContract === undefined) === (settings.validatorContract === undefined)
      ? []
      : from;
  });
}
