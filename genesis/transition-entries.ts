/** Turns a wish for a change into the entries that make Besu carry it out. */
import type { Address } from "../base/address";
import { InputError } from "../base/errors";
import type { Finding } from "../base/findings";
import type { JsonObject } from "../base/json";
import { type BlockPosition, FORK_KEYS, isTimeFork } from "../consensus/forks";
import type { BftSchedule } from "../consensus/settings";
import { readsAsTimestamp, settingsAfter, SMALLEST_LIKELY_TIMESTAMP } from "../consensus/transitions";

/** When a change is to happen. Give `block` or `time`. */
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

export type TransitionJson = JsonObject & { block: number };

export function refuseTransition(message: string, code = "TRANSITION_INVALID"): never {
  throw new InputError(code, message);
}

/** The value that stands for the moment on Besu's one scale, if the moment is sound. */
export function valueOfMoment({ block, time, head }: TransitionMoment): number {
  const value = block ?? time;
  if (value === undefined || (block !== undefined && time !== undefined))
    refuseTransition("Say when the change happens with either --block or --time.");
  if (!Number.isSafeInteger(value) || value < 1)
    refuseTransition(`A transition cannot be at ${value}. Give a whole number from 1 to 2^53 - 1.`);
  if (head && value <= (block === undefined ? head.timestamp : head.number)) {
    refuseTransition(
      `The chain has passed ${value}, and a transition there would change its past. Choose a later point.`,
    );
  }
  return value;
}

export function entriesFor(
  schedule: BftSchedule,
  moment: TransitionMoment,
  content: TransitionContent,
  findings: Finding[],
): TransitionJson[] {
  const { settings, validators, switchesMode } = content;
  const value = valueOfMoment(moment);
  const list: JsonObject = validators ? { validators: [...validators] } : {};
  const timeFork = schedule.forks.find(({ fork }) => isTimeFork(fork));
  const reason = timeFork
    ? `${FORK_KEYS[timeFork.fork] ?? timeFork.fork} is ${timeFork.at}`
    : "the genesis has no time fork";
  const isTime = readsAsTimestamp(schedule.forks, value);

  if (moment.time !== undefined && !isTime)
    refuseTransition(`Besu would read ${value} as a block number, because ${reason}. Use --block.`);
  if (moment.time !== undefined && validators && !switchesMode)
    refuseTransition("Besu applies a list of validators only at a block number. Use --block.");
  // A list alone matches on the block number, whatever the forks are.
  if (!isTime || Object.keys(settings).length === 0) return [{ block: value, ...settings, ...list }];

  const misreading = `Besu would read ${value} as a timestamp, because ${reason}`;
  if (switchesMode) {
    refuseTransition(
      `${misreading}, and a switch of mode by time halts the chain. Stay in this mode, or start a chain whose time forks come after the switch.`,
      "TRANSITION_SWITCH_BY_TIME",
    );
  }
  if (moment.time !== undefined) return [{ block: value, ...settings }];
  if (moment.head === undefined) {
    const way =
      value < SMALLEST_LIKELY_TIMESTAMP
        ? "Give --time instead, or --head NUMBER@TIME to have the block converted"
        : "Give it as --time if that is meant";
    refuseTransition(`${misreading}. ${way}.`, "TRANSITION_READ_AS_TIME");
  }

  const time = estimateTime(schedule, moment.head, value);
  if (!Number.isSafeInteger(time) || !readsAsTimestamp(schedule.forks, time))
    refuseTransition(`${misreading}, and the block's time cannot stand for it. Check --head.`);
  const message = `${misreading}, so the entry says ${time}: when that block is due if none is late.`;
  findings.push({ severity: "note", code: "TRANSITION_CONVERTED", path: "", message });
  return [...(validators ? [{ block: value, ...list }] : []), { block: time, ...settings }];
}

/** Counts block periods from the head, through the changes of period that are already scheduled. */
function estimateTime(schedule: BftSchedule, head: BlockPosition, block: number): number {
  let { number, timestamp } = head;
  while (number < block) {
    const period = settingsAfter(schedule, { number, timestamp }).blockPeriodSeconds;
    const now = timestamp;
    const nextChange =
      schedule.bft.transitions.find((transition) => transition.block > now)?.block ?? Infinity;
    const blocks = Math.min(block - number, Math.ceil((nextChange - timestamp) / period));
    number += blocks;
    timestamp += blocks * period;
  }
  return timestamp;
}
