/**
 * Which settings are in force at a block. Besu keeps two schedules that can disagree: one for judging a block,
 * and one for setting out to build it.
 */
import type { Address } from "../base/address";
import { type BlockPosition, type ForkSchedule, isTimeFork } from "./forks";
import type { BftConfig, BftSchedule, BftSettings, Transition } from "./settings";

interface Stage {
  readonly from: number;
  readonly settings: BftSettings;
}

/** September 2001. No chain has this many blocks, and no node's clock reads less. */
export const SMALLEST_LIKELY_TIMESTAMP = 1_000_000_000;

const stagesByConfig = new WeakMap<BftConfig, readonly Stage[]>();

/** Whether Besu reads a transition's `block` as a timestamp: it does from the first time fork's value up. */
export function readsAsTimestamp(forks: ForkSchedule, block: number): boolean {
  for (const { fork, at } of forks) if (at <= block && isTimeFork(fork)) return true;
  return false;
}

/** What a block's reward, beneficiary and header rules follow. */
export function settingsForBlock(schedule: BftSchedule, { number, timestamp }: BlockPosition): BftSettings {
  if (schedule.bft.transitions.length === 0) return schedule.bft.initial;
  // Forks and transitions share one list here, so an active time fork drags in every transition below its value.
  let reached = number;
  for (const { fork, at } of schedule.forks) {
    if (at <= timestamp && at > reached && isTimeFork(fork)) reached = at;
  }
  return settingsAt(schedule, reached, timestamp);
}

/** What the block timer and the source of validators follow for the block after `parent`. */
export function settingsAfter(schedule: BftSchedule, parent: BlockPosition): BftSettings {
  if (schedule.bft.transitions.length === 0) return schedule.bft.initial;
  return settingsAt(schedule, parent.number + 1, parent.timestamp);
}

/** The set that a transition imposes in header mode. It matches on the block number whatever the forks are. */
export function validatorOverride(bft: BftConfig, blockNumber: number): readonly Address[] | undefined {
  for (const { block, validators } of bft.transitions) if (block === blockNumber) return validators;
  return undefined;
}

function settingsAt({ forks, bft }: BftSchedule, number: number, timestamp: number): BftSettings {
  let current = bft.initial;
  for (const { from, settings } of stagesOf(bft)) {
    if (from <= (readsAsTimestamp(forks, from) ? timestamp : number)) current = settings;
  }
  return current;
}

/** Each transition with all that it inherits, ascending. */
export function stagesOf(bft: BftConfig): readonly Stage[] {
  let stages = stagesByConfig.get(bft);
  if (stages === undefined) {
    let settings = bft.initial;
    stages = bft.transitions.map(({ block, changes }) => {
      settings = { ...settings, ...changes };
      return { from: block, settings };
    });
    stagesByConfig.set(bft, stages);
  }
  return stages;
}

/** Ascending. An added entry at the block of an earlier one is merged into it. */
export function mergeTransitions(earlier: readonly Transition[], added: readonly Transition[]): Transition[] {
  const byBlock = new Map(earlier.map((one) => [one.block, one]));
  for (const { block, changes, validators } of added) {
    const same = byBlock.get(block);
    byBlock.set(block, {
      block,
      changes: { ...same?.changes, ...changes },
      validators: validators ?? same?.validators,
    });
  }
  return [...byBlock.values()].sort((a, b) => a.block - b.block);
}

/** The block whose engine a new transition is meant for. One that is given as a date is for the engine that runs now. */
export function blockOfTransition(block: number, nextBlock: number): number {
  return block >= SMALLEST_LIKELY_TIMESTAMP ? nextBlock : block;
}
