/** Judges and explains the three entries of a clean switch of mode. */
import { earliestTimeOf } from "../../consensus/block-times";
import { type CleanSwitch, describeSwitch, isSwitchTooEarly } from "../../consensus/mode-switch";
import { readsAsTimestamp } from "../../consensus/transitions";
import type { BftReading } from "../read/bft";
import type { Section } from "../read/section";
import type { Subject } from "./subject";

export function checkCleanSwitch(
  { genesis, now }: Subject,
  { bft, entries }: BftReading,
  clean: CleanSwitch,
): void {
  const { block, time } = clean;
  const schedule = { forks: genesis.config.forks, bft };
  const sectionAt = (from: number): Section | undefined =>
    entries.find(({ transition }) => transition.block === from)?.section;

  const hiding = bft.transitions.find(
    (one) => one.block < time && readsAsTimestamp(schedule.forks, one.block),
  );
  if (hiding) {
    sectionAt(hiding.block)?.report("block", {
      code: "TRANSITION_SWITCH_BY_TIME",
      problem: `This is a time before the switch of mode at ${time}, and once it has passed no block is built by the entry at block ${block}`,
      fix: `Move it to ${time} or later`,
    });
  } else if (isSwitchTooEarly(schedule, genesis.header, clean)) {
    const earliest = earliestTimeOf(schedule, genesis.header, block - 1);
    sectionAt(time)?.report("block", {
      code: "TRANSITION_SWITCH_BY_TIME",
      problem: `This switches modes for block ${block}, but block ${block - 1} cannot come before ${earliest}`,
      fix: "Choose a later time, or an earlier block",
    });
  } else {
    sectionAt(block)?.report("block", {
      code: "TRANSITION_CLEAN_SWITCH",
      problem: describeSwitch(schedule, clean),
      fix:
        time <= now
          ? `Keep all three, and use the file only for a chain whose block ${block - 1} is dated before that time, which has passed`
          : `Keep all three, and see that block ${block - 1} comes before that time, or the chain halts`,
    });
  }
}
