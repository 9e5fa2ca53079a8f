/** Recognises the two transitions by which `recover` takes a halted chain with a time fork out of contract mode. */
import type { BlockPosition } from "./forks";
import { isDeepStrictEqual } from "node:util";

import type { BftSchedule, BftSettings, Transition } from "./settings";
import { readsAsTimestamp, stagesOf } from "./transitions";

export interface ContractExit {
  /** The first block in header mode, which has the list. */
  readonly block: number;
  /** The timestamp of its parent, which has the switch. */
  readonly time: number;
}

/** A switch to header mode by time, whose list an earlier entry of its own gives a block number. */
export function contractExitOf({ forks, bft }: BftSchedule): ContractExit | undefined {
  const settings = [bft.initial, ...stagesOf(bft).map((stage) => stage.settings)];
  const hasContract = (stage: BftSettings | undefined): boolean => stage?.validatorContract !== undefined;
  const leaving = bft.transitions.find(
    ({ block }, index) =>
      hasContract(settings[index]) && !hasContract(settings[index + 1]) && readsAsTimestamp(forks, block),
  );
  if (leaving?.validators === undefined) return undefined;

  // Block 1 cannot be the first: its parent is the genesis, and a switch dated to that is none.
  const isItsList = ({ block, changes, validators }: Transition, index: number): boolean =>
    block > 1 &&
    block < leaving.block &&
    hasContract(settings[index]) &&
    !("validatorContract" in changes) &&
    isDeepStrictEqual(validators, leaving.validators);
  const listing = bft.transitions.find(isItsList);
  return listing && { block: listing.block, time: leaving.block };
}

/** Whether this block is in header mode, although its number sorts among the entries of contract mode. */
export function followsExit(exit: ContractExit | undefined, block: number): boolean {
  return exit !== undefined && block >= exit.block && block < exit.time;
}

/** Whether a block was made in contract mode, and the exit has since had it judged in header mode. */
export function isLastOfContract(
  schedule: BftSchedule | undefined,
  { number, timestamp }: BlockPosition,
): boolean {
  const exit = schedule && contractExitOf(schedule);
  return exit !== undefined && number < exit.block && timestamp >= exit.time;
}
