import { InputError } from "../../base/errors";
import { option } from "../../base/terms";
import { cleanSwitchOf } from "../../consensus/mode-switch";
import type { Rulebook } from "../../consensus/rules/rulebook";
import { readsAsTimestamp, SMALLEST_LIKELY_TIMESTAMP } from "../../consensus/transitions";
import type { PlannedTransition, PlanStep } from "../../rehearsal/plan/plan";
import type { Sandbox } from "../write/sandbox";

/**
 * A transition that the nodes have is left out of the rehearsals that follow, so the copy must have it too. No node
 * tells of one: the copy knows it from the genesis, or from the blocks once it is in force.
 */
export function assertTransitionsKnown(
  steps: readonly PlanStep[],
  { copy }: Sandbox,
  hasGenesis: boolean,
): void {
  const { rules } = copy.node.chain;
  const { number, timestamp } = copy.pinned;
  const isKnown = (planned: PlannedTransition): boolean => {
    if (hasGenesis) return hasTransition(rules, planned, number + 1);
    const { block = 0 } = planned;
    // A switch of mode waits for its block, even where other settings would be read as a time.
    const isTime =
      "validatorContract" in planned.changes
        ? block >= SMALLEST_LIKELY_TIMESTAMP
        : readsAsTimestamp(rules.forks, block);
    return block <= (isTime ? timestamp : number);
  };
  const unknown = steps.find((step) => step.kind === "transition" && !step.transitions.every(isKnown));
  if (unknown === undefined) return;
  const fault = hasGenesis
    ? "is not in the genesis that was given"
    : "is still to come, so no block shows it";
  throw new InputError("TRANSITION_MISSING", {
    problem: `The transition of step ${unknown.number} ${fault}`,
    fix: `Give ${option("genesis")} with the file that the nodes were restarted with`,
  });
}

/** An entry that names no block may stand at any. */
function hasTransition(rules: Rulebook, planned: PlannedTransition, nextBlock: number): boolean {
  const blocks =
    planned.block === undefined
      ? [...rules.stages.map(({ from }) => from), ...rules.overrides.map(({ block }) => block)]
      : [planned.block];
  const schedule = rules.scheduleAt(nextBlock);
  const clean = schedule && cleanSwitchOf(schedule);
  // The last entry of a clean switch repeats the first, and has any other settings that came with it.
  const places = clean && blocks.includes(clean.block) ? [...blocks, clean.time] : blocks;
  return places.some((block) => rules.withTransitions([{ ...planned, block }], nextBlock) === rules);
}
