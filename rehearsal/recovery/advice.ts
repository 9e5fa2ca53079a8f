/** The steps of a remedy, in an operator's words. */
import type { Address } from "../../base/address";
import { formatNumber } from "../../base/count";
import type { RestartRisk } from "../../consensus/restart";
import type { SecondsRange } from "../../simulator/consensus/wait-range";
import { formatWait, type Names } from "../words";
import { isRestartQuicker, type Waits } from "./timers";

export function reconnectStep(isPartitioned: boolean): string[] {
  return isPartitioned ? ["Restore the connections between the validators."] : [];
}

export function returnStep(needed: number, from: readonly Address[], names: Names): string[] {
  if (needed === 0) return [];
  return [`Bring back ${needed < from.length ? `at least ${needed} of ` : ""}${names.list(from)}.`];
}

export function restartStep(waits: Waits<SecondsRange>, risk: RestartRisk | undefined): string {
  const { withoutRestart, withRestart } = waits;
  if (risk) {
    return `Wait for the next block, which comes ${formatWait(withoutRestart)}. Leave the running validators as they are until the chain is past block ${formatNumber(risk.safeAfterBlock)}.`;
  }
  if (withRestart === undefined || (withoutRestart && !isRestartQuicker(waits)))
    return `The next block then comes ${formatWait(withoutRestart)}. If it does not, restart every validator, which resets the round timers.`;
  const otherwise = withoutRestart ? `and ${formatWait(withoutRestart)} without` : "and never without";
  return `Restart every running validator, so that all are at round 0. The next block then comes ${formatWait(withRestart)}, ${otherwise} that restart.`;
}
