/**
 * How large a set may be once its messages are played one by one, which costs the square of its size in each round.
 * Sets that keep step need no messages, and have no limit. docs/performance.md has the measurements.
 */
import { formatNumber } from "../../base/count";
import { InputError } from "../../base/errors";

/** A lost quorum goes through many rounds, and slow links through all the messages of every block. */
export const LARGEST_SET_IN_TROUBLE = 1000;
/** For a single block, such as one during which a validator fails. */
export const LARGEST_SET_OUT_OF_STEP = 1500;

const WORK = {
  "no-quorum": [LARGEST_SET_IN_TROUBLE, "the rounds of a lost quorum"],
  slow: [LARGEST_SET_IN_TROUBLE, "slow links"],
  "out-of-step": [LARGEST_SET_OUT_OF_STEP, "validators that are out of step"],
} as const;

export function assertPlayable(size: number, situation: keyof typeof WORK): void {
  const [most, work] = WORK[situation];
  if (size <= most) return;
  throw new InputError("TOO_MANY_VALIDATORS", {
    problem: `The set has ${formatNumber(size)} validators, and ${work} can be simulated for at most ${formatNumber(most)}. This says nothing about whether the chain goes on`,
    fix: "Try the same share of a smaller set",
  });
}
