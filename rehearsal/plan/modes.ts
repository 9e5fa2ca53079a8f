import type { Address } from "../../base/address";
import type { BlockPosition } from "../../consensus/forks";
import { type Rulebook, stagesAfter } from "../../consensus/rules/rulebook";
import type { BftEngine } from "../../consensus/settings";
import { blockOfTransition } from "../../consensus/transitions";
import type { Action } from "./plan";
import { applyPlanned } from "./switch";

/** Where the chain can keep its validators at the step being read, as far as that is known without running any. */
export class ModeForecast {
  /** The chain has at least reached this block. */
  private reached: BlockPosition;
  private mayHaveStalled = false;

  constructor(
    public rules: Rulebook,
    head: BlockPosition,
    private readonly genesisTime: number,
  ) {
    this.reached = { number: head.number, timestamp: head.timestamp };
  }

  get mayUseHeaders(): boolean {
    return sourcesFrom(this.rules, this.reached).includes(undefined);
  }

  get validatorContract(): Address | undefined {
    return validatorContractFrom(this.rules, this.reached);
  }

  /** The engine that an entry of a transition step is for. */
  engineFor(block: number | undefined): BftEngine {
    const next = this.reached.number + 1;
    return this.rules.engineAt(blockOfTransition(block ?? next, next)).format === "ibft2" ? "ibft2" : "qbft";
  }

  pass(action: Action): void {
    const { rules, reached } = this;
    if (action.kind === "transition") {
      const restart = {
        head: reached,
        now: reached.timestamp,
        genesisTime: this.genesisTime,
        validators: [],
      };
      this.rules = applyPlanned(rules, action.transitions, restart).rules;
    }
    if (action.kind === "mine" && !this.mayHaveStalled) {
      this.reached = { ...reached, number: reached.number + action.blocks };
    }
    this.mayHaveStalled ||= !["mine", "wait", "expect"].includes(action.kind);
  }
}

/** The validator contract that is in force at `block`, or else the first that a transition will bring. */
export function validatorContractFrom(rules: Rulebook, block: BlockPosition): Address | undefined {
  return sourcesFrom(rules, block).find((contract) => contract !== undefined);
}

/** The contract that is in force at `block`, and then all that are still to come. `undefined` is header mode. */
function sourcesFrom(rules: Rulebook, block: BlockPosition): (Address | undefined)[] {
  return [rules.toJudge(block), ...stagesAfter(rules, block)].map(
    ({ validatorContract }) => validatorContract,
  );
}
