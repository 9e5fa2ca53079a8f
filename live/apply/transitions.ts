import { isDeepStrictEqual } from "node:util";

import { InputError } from "../../base/errors";
import type { BftSettings, Transition } from "../../consensus/settings";
import { readsAsTimestamp } from "../../consensus/transitions";
import type { PlannedTransition, Step } from "../../rehearsal/plan/plan";
import type { Sandbox } from "../write/sandbox";

/**
 * A transition that the nodes have is left out of the rehearsals that follow, so the copy must have it too. No node
 * tells of one: the copy knows it from the genesis, or from the blocks once it is in force.
 */
export function assertTransitionsKnown(steps: readonly Step[], { copy }: Sandbox, hasGenesis: boolean): void {
  const { forks, bft } = copy.node.planner.schedule;
  const { number, timestamp } = copy.pinned;
  const isKnown = (planned: PlannedTransition): boolean => {
    if (hasGenesis) return bft.transitions.some((actual) => fulfils(actual, planned));
    const { block = 0 } = planned;
    return block <= number || (readsAsTimestamp(forks, block) && block <= timestamp);
  };
  const unknown = steps.find((step) => step.kind === "transition" && !step.transitions.every(isKnown));
  if (unknown === undefined) return;
  const fault = hasGenesis
    ? "is not in the genesis that was given"
    : "is still to come, so no block shows it";
  throw new InputError(
    "TRANSITION_MISSING",
    `The transition of step ${unknown.number} ${fault}. Give --genesis with the file that the nodes were restarted with.`,
  );
}

function fulfils(
  actual: Transition,
  { block = actual.block, changes, validators }: PlannedTransition,
): boolean {
  return (
    block === actual.block &&
    (validators === undefined || isDeepStrictEqual(validators.toSorted(), actual.validators?.toSorted())) &&
    Object.entries(changes).every(([key, value]) =>
      isDeepStrictEqual(actual.changes[key as keyof BftSettings], value),
    )
  );
}
