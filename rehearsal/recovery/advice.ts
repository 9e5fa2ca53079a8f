/** The steps of a remedy, in an operator's words. */
import type { Address } from "../../base/address";
import { formatDuration, type Names } from "../words";
import { savingOf, type Waits } from "./timers";

export function reconnectStep(isPartitioned: boolean): string[] {
  return isPartitioned ? ["Restore the connections between the validators."] : [];
}

export function returnStep(needed: number, from: readonly Address[], names: Names): string[] {
  if (needed === 0) return [];
  return [`Bring back ${needed < from.length ? `at least ${needed} of ` : ""}${names.list(from)}.`];
}

export function restartStep(waits: Waits): string {
  const { withoutRestart, withRestart = 0 } = waits;
  const soon = withRestart === 0 ? "at once" : `in ${formatDuration(withRestart)}`;
  if (savingOf(waits) === 0)
    return `The next block then comes ${withoutRestart ? `in ${formatDuration(withoutRestart)}` : "at once"}. If it does not, restart every validator, which resets the round timers.`;
  const otherwise =
    withoutRestart === undefined
      ? "and never without"
      : `where waiting for their timers would take ${formatDuration(withoutRestart)}`;
  return `Restart every running validator, so that all are at round 0. The next block then comes ${soon}, ${otherwise}.`;
}
