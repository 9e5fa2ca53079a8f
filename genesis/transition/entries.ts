/** Turns a wish for a change into the entries that make Besu carry it out. */
import type { Address } from "../../base/address";
import { type Finding, note } from "../../base/findings";
import { option } from "../../base/terms";
import { earliestTimeOf } from "../../consensus/block-times";
import type { BlockPosition } from "../../consensus/forks";
import { describeTimeFork, firstTimeFork } from "../../consensus/mode-switch";
import type { BftSchedule } from "../../consensus/settings";
import { readsAsTimestamp, SMALLEST_LIKELY_TIMESTAMP } from "../../consensus/transitions";
import type { JsonObject } from "../../input/json";
import { refuseTransition, type TransitionJson } from "./list";

/** When a change is to happen. Give `block` or `time`; a switch of mode under a time fork can take both. */
export interface TransitionMoment {
  readonly block?: number | undefined;
  /** In seconds since 1970. Besu can schedule by time only from the first time fork on. */
  readonly time?: number | undefined;
  /** A recent block of the running chain. With it, a `block` that Besu would misread is turned into a time. */
  readonly head?: BlockPosition | undefined;
}

/** What changes, with the keys in Besu's spelling. */
export interface TransitionContent {
  readonly settings: JsonObject;
  readonly validators: readonly Address[] | undefined;
  readonly switchesMode: boolean;
}

/** Only the builder of a block reads these, and it keeps to block numbers until a transition by time has passed. */
const BUILDER_KEYS = /^(?:validatorselectionmode|validatorcontractaddress|x?emptyblockperiodseconds)$/;

/** The value that stands for the moment on Besu's one scale, if the moment is sound. */
export function valueOfMoment({ block, time, head }: TransitionMoment): number {
  for (const [value, passed] of [
    [block, head?.number],
    [time, head?.timestamp],
  ]) {
    if (value === undefined) continue;
    if (!Number.isSafeInteger(value) || value < 1)
      refuseTransition({
        problem: `A transition cannot be at ${value}`,
        fix: "Give a whole number from 1 to 2^53 - 1",
      });
    if (passed !== undefined && value <= passed) {
      refuseTransition({
        problem: `The chain has passed ${value}, and a transition there would change its past`,
        fix: "Choose a later point",
      });
    }
  }
  return block ?? time ?? refuseEither();
}

function refuseEither(): never {
  refuseTransition({
    problem: `Say when the change happens with either ${option("block")} or ${option("time")}`,
  });
}

/**
 * For any change but a switch of mode under a time fork.
 * @param start When block 1 would be made if the chain started now.
 */
export function entriesFor(
  schedule: BftSchedule,
  moment: TransitionMoment,
  content: TransitionContent,
  start: number,
  findings: Finding[],
): TransitionJson[] {
  const { settings, validators, switchesMode } = content;
  const value = valueOfMoment(moment);
  const list: JsonObject = validators ? { validators: [...validators] } : {};
  const reason = describeTimeFork(schedule.forks);
  const isTime = readsAsTimestamp(schedule.forks, value);

  if (moment.time !== undefined) {
    if (moment.block !== undefined) refuseEither();
    if (!isTime)
      refuseTransition({
        problem: `Besu would read ${value} as a block number, because ${reason}`,
        fix: `Use ${option("block")}`,
      });
    if (validators)
      refuseTransition({
        problem: "Besu applies a list of validators only at a block number",
        fix: `Use ${option("block")}`,
      });
    return [{ block: value, ...settings }];
  }
  // A list alone matches on the block number, whatever the forks are.
  const keys = Object.keys(settings);
  if (
    switchesMode ||
    keys.length === 0 ||
    !(isTime || isOvertaken(schedule, value, moment.head, keys, start))
  )
    return [{ block: value, ...settings, ...list }];

  const misreading = isTime
    ? `Besu would read ${value} as a timestamp, because ${reason}`
    : `Besu would apply this to blocks before ${value} too, because ${reason}`;
  if (moment.head === undefined) {
    const fix =
      value < SMALLEST_LIKELY_TIMESTAMP
        ? `Give ${option("time")} instead, or ${option("head")} to have the block converted`
        : `Give it as ${option("time")} if that is meant`;
    refuseTransition(
      { problem: misreading, fix },
      isTime ? "TRANSITION_READ_AS_TIME" : "TRANSITION_OVERTAKEN",
    );
  }

  const time = earliestTimeOf(schedule, moment.head, value);
  if (!Number.isSafeInteger(time) || !readsAsTimestamp(schedule.forks, time))
    refuseTransition({
      problem: `${misreading}, and the block's time cannot stand for it`,
      fix: `Check ${option("head")}`,
    });
  const words = {
    problem: `${misreading}, so the entry says ${time}: when that block is due if none is late`,
  };
  findings.push(note("TRANSITION_CONVERTED", words));
  return [...(validators ? [{ block: value, ...list }] : []), { block: time, ...settings }];
}

/** Whether a time fork is sure to be in force before the block, and to bring these settings forward. */
function isOvertaken(
  schedule: BftSchedule,
  block: number,
  head: BlockPosition | undefined,
  keys: readonly string[],
  start: number,
): boolean {
  const forkTime = firstTimeFork(schedule.forks)?.at ?? Infinity;
  const parentTime = head ? earliestTimeOf(schedule, head, block - 1) : start;
  if (block === 1 || parentTime < forkTime) return false;
  return (
    !keys.every((key) => BUILDER_KEYS.test(key)) ||
    schedule.bft.transitions.some((one) => one.block >= forkTime)
  );
}
