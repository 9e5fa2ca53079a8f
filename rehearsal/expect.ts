import type { Address } from "../base/address";
import { countOf, formatNumber } from "../base/count";
import { quote } from "../base/errors";
import type { Expectation, StepOf } from "./plan/plan";
import type { RegistrySeat } from "./result";
import type { Stage } from "./stage";
import { judge } from "./verdict";
import { type Names } from "./words";

export function checkExpectations(stage: Stage, { number, expectations }: StepOf<"expect">): void {
  for (const expectation of expectations) {
    const fault = faultOf(stage, expectation);
    if (fault !== undefined) stage.journal.fail(number, "EXPECTATION_FAILED", `expects ${fault}`);
  }
}

/** What was expected and what is so, to follow "Step 3 expects". */
function faultOf(stage: Stage, expectation: Expectation): string | undefined {
  const { names } = stage.journal;
  const { registry, epochs } = stage.followers;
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
    case "committee":
      return compareCommittees("committee", expectation.weights, registry?.outcome.committee ?? [], names);
    case "pendingCommittee":
      return compareCommittees(
        "pending committee",
        expectation.weights,
        registry?.outcome.pending?.committee ?? [],
        names,
      );
    case "leader": {
      const { address, view = registry?.view ?? 0 } = expectation;
      const leader = registry?.leaderOf(view);
      if (leader === address) return undefined;
      return `${names.of(address)} to lead view ${formatNumber(view)}, and ${names.list(leader ? [leader] : [])} does.`;
    }
    case "signers":
    case "players":
      return compareSets(
        expectation.kind,
        expectation.addresses,
        epochs?.outcome[expectation.kind] ?? [],
        names,
      );
    case "epoch": {
      const { epoch = 0 } = epochs?.outcome ?? {};
      return epoch === expectation.epoch
        ? undefined
        : `epoch ${expectation.epoch}, and the next block is in epoch ${epoch}.`;
    }
    case "ceremony": {
      const { ceremony = "reshare" } = epochs?.outcome ?? {};
      return ceremony === expectation.ceremony
        ? undefined
        : `the ceremony "${expectation.ceremony}", and this epoch's is "${ceremony}".`;
    }
  }
}

function compareCommittees(
  noun: string,
  weights: ReadonlyMap<Address, number | undefined>,
  seats: readonly RegistrySeat[],
  names: Names,
): string | undefined {
  const owners = seats.map(({ address }) => address);
  const misweighed = seats.find(({ address, weight }) => (weights.get(address) ?? weight) !== weight);
  return (
    compareSets(`members in the ${noun}`, [...weights.keys()], owners, names) ??
    (misweighed &&
      `${names.of(misweighed.address)} to weigh ${weights.get(misweighed.address) ?? 0} in the ${noun}, and it weighs ${misweighed.weight}.`)
  );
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
