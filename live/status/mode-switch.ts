/** What a switch between header and contract mode in the genesis means for the blocks to come. */
import { errorFinding, type Finding, note } from "../../base/findings";
import type { BlockPosition } from "../../consensus/forks";
import { cleanSwitchOf, isSwitchTooEarly } from "../../consensus/mode-switch";
import { objectionTo, type Rulebook } from "../../consensus/rules/rulebook";
import { formatDuration } from "../../rehearsal/words";

/** Whether the next block is built in one mode and judged in the other, now and for good. */
export function isHaltedBySwitch(rules: Rulebook, head: BlockPosition, nowSeconds: number): boolean {
  const times = rules.stages.flatMap(({ from, isTime }) => (isTime && from > nowSeconds ? from : []));
  return [nowSeconds, ...times].every((time) => objectionTo(rules, head, time) === "mode");
}

/** A clean switch pauses the chain if its block is early, and halts it if its block is late. */
export function describePendingSwitch(rules: Rulebook, head: BlockPosition, nowSeconds: number): Finding[] {
  const schedule = rules.scheduleAt(head.number + 1);
  const clean = schedule && cleanSwitchOf(schedule);
  if (!clean || clean.block <= head.number || clean.time <= nowSeconds) return [];
  const left = formatDuration(clean.time - nowSeconds);
  if (clean.block === head.number + 1) {
    const words = {
      problem: `The chain pauses for the switch of mode at block ${clean.block}. That block comes in the first round after the time ${clean.time}, which is ${left} away`,
    };
    return [note("TRANSITION_CLEAN_SWITCH", words)];
  }
  if (!isSwitchTooEarly(schedule, head, clean)) return [];
  const words = {
    problem: `The chain will halt in ${left}: it can no longer reach the switch of mode at block ${clean.block} by the time ${clean.time}`,
    fix: 'Give that a later time with "quorate genesis transition --replace", and restart every node',
  };
  return [errorFinding("TRANSITION_SWITCH_BY_TIME", words)];
}
