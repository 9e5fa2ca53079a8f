import type { Address } from "../../base/address";
import type { BlockPosition } from "../../consensus/forks";
import type { BftConfig, BftSchedule, BftSettings, Transition } from "../../consensus/settings";
import { readsAsTimestamp, settingsForBlock, stagesOf } from "../../consensus/transitions";
import type { Action, PlannedTransition } from "./plan";

/** Where the chain can keep its validators at the step being read, as far as that is known without running any. */
export class ModeForecast {
  /** The chain has at least reached this block. */
  private reached: BlockPosition;
  private mayHaveStalled = false;

  constructor(
    public schedule: BftSchedule,
    head: BlockPosition,
  ) {
    this.reached = { number: head.number, timestamp: head.timestamp };
  }

  get mayUseHeaders(): boolean {
    return settingsFrom(this.schedule, this.reached).some((one) => one.validatorContract === undefined);
  }

  get validatorContract(): Address | undefined {
    return validatorContractFrom(this.schedule, this.reached);
  }

  pass(action: Action): void {
    const { schedule, reached } = this;
    if (action.kind === "transition") {
      this.schedule = {
        ...schedule,
        bft: withTransitions(schedule.bft, action.transitions, reached.number + 1),
      };
    }
    if (action.kind === "mine" && !this.mayHaveStalled) {
      this.reached = { ...reached, number: reached.number + action.blocks };
    }
    this.mayHaveStalled ||= !["mine", "wait", "expect"].includes(action.kind);
  }
}

/** The validator contract that is in force at `block`, or else the first that a transition will bring. */
export function validatorContractFrom(schedule: BftSchedule, block: BlockPosition): Address | undefined {
  return settingsFrom(schedule, block).find((one) => one.validatorContract)?.validatorContract;
}

/** An entry at the block of an earlier one is merged into it. */
export function withTransitions(
  bft: BftConfig,
  planned: readonly PlannedTransition[],
  nextBlock: number,
): BftConfig {
  const byBlock = new Map<number, Transition>(bft.transitions.map((one) => [one.block, one]));
  for (const { block = nextBlock, changes, validators } of planned) {
    const earlier = byBlock.get(block);
    byBlock.set(block, {
      block,
      changes: { ...earlier?.changes, ...changes },
      validators: validators ?? earlier?.validators,
    });
  }
  return { ...bft, transitions: [...byBlock.values()].sort((a, b) => a.block - b.block) };
}

/** The settings in force at `block`, and then all that are still to come. */
function settingsFrom(schedule: BftSchedule, block: BlockPosition): BftSettings[] {
  const later = stagesOf(schedule.bft).filter(
    ({ from }) => from > (readsAsTimestamp(schedule.forks, from) ? block.timestamp : block.number),
  );
  return [settingsForBlock(schedule, block), ...later.map(({ settings }) => settings)];
}
