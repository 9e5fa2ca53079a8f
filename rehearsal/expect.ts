import type { Address } from "../base/address";
import { quote } from "../base/errors";
import type { Expectation, StepOf } from "./plan/plan";
import type { Stage } from "./stage";
import { judge } from "./verdict";
import { countOf, type Names } from "./words";

export function checkExpectations(stage: Stage, { number, expectations }: StepOf<"expect">): void {
  for (const expectation of expectations) {
    const fault = faultOf(stage, expectation);
    if (fault !== undefined) stage.journal.fail(number, "EXPECTATION_FAILED", `expects ${fault}`);
  }
}

/** What was expected and what is so, to follow "Step 3 expects". */
function faultOf(stage: Stage, expectation: Expectation): string | undefined {
  const { names } = stage.journal;
  switch (expectation.kind) {
    case "validators":
      return compareSets("validators", expectation.addresses, stage.set.members, names);
    case "verdict": {
      const { verdict, reason } = judge(stage);
      return verdict === expectation.verdict
        ? undefined
        : `the verdict ${expectation.verdict}, and it is ${verdict}. ${reason}`;
    }
    case "halted":
      if (stage.chronicle.isHalted === expectation.isHalted) return undefined;
      return expectation.isHalted
        ? "a halt, and the chain goes on."
        : `the chain to go on. ${judge(stage).reason}`;
    case "revert": {
      const { callStep, reverts, reason } = expectation;
      const { failures } = stage.calls;
      const failure = failures.get(callStep);
      const isMet =
        failures.has(callStep) && (failure === undefined ? !reverts : reverts && failure.includes(reason));
      const wanted = reverts ? `revert${reason && ` with ${quote(reason)}`}` : "succeed";
      const outcome = failures.has(callStep) ? (failure ?? "succeeded") : "has not been mined";
      return isMet ? undefined : `the call of step ${callStep} to ${wanted}, and it ${outcome}.`;
    }
    default:
      return undefined;
  }
}

/** Order plays no part. */
function compareSets(
  noun: string,
  expected: readonly Address[],
  actual: readonly Address[],
  names: Names,
): string | undefined {
  if (expected.toSorted().join() === actual.toSorted().join()) return undefined;
  const missing = expected.filter((one) => !actual.includes(one));
  const extra = actual.filter((one) => !expected.includes(one));
  const differences = [
    ...(missing.length > 0 ? [`lacks ${names.list(missing)}`] : []),
    ...(extra.length > 0 ? [`also has ${names.list(extra)}`] : []),
  ];
  const difference = differences.join(", and ") || `has ${countOf(actual.length, "place")}, counting repeats`;
  return `other ${noun}: the set ${difference}.`;
}
