import type { Address } from "../../base/address";
import type { Nodes, Plan, PlanStep } from "../../rehearsal/plan/plan";
import type { StandIns } from "./keys";

/** The same steps for the stand-ins. Expectations are left to the user's own rehearsal. */
export function planWithStandIns(plan: Plan, standIns: StandIns): Plan {
  const { of } = standIns;
  return {
    ...plan,
    steps: plan.steps.map((step) => stepWithStandIns(step, standIns)),
    labels: new Map([...plan.labels].map(([address, label]) => [of(address), label])),
    accounts: new Map([...plan.accounts].map(([validator, account]) => [of(validator), of(account)])),
    grouped: new Set([...plan.grouped].map(of)),
  };
}

function stepWithStandIns(step: PlanStep, standIns: StandIns): PlanStep {
  const { of } = standIns;
  const nodes = (named: Nodes): Nodes => (named === "all" ? named : named.map(of));
  const maybe = (address: Address | undefined): Address | undefined => address && of(address);
  switch (step.kind) {
    case "offline":
    case "online":
    case "restart":
    case "slow":
    case "fork":
    case "upgrade":
    case "gasLimit":
    case "wipe":
      return { ...step, validators: nodes(step.validators) };
    case "partition":
      return { ...step, groups: step.groups.map((group) => group.map(of)) };
    case "call":
      return { ...step, from: of(step.from), to: maybe(step.to), data: standIns.replaceInCall(step.data) };
    case "vote":
      return { ...step, by: nodes(step.by), subject: of(step.subject) };
    case "transition": {
      const transitions = step.transitions.map(({ block, changes, validators }) => ({
        block,
        validators: validators?.map(of),
        changes: {
          ...changes,
          ...("miningBeneficiary" in changes && { miningBeneficiary: maybe(changes.miningBeneficiary) }),
        },
      }));
      return { ...step, transitions };
    }
    case "expect":
      // Whether a call was meant to revert decides how its step ends.
      return { ...step, expectations: step.expectations.filter(({ kind }) => kind === "revert") };
    default:
      return step;
  }
}
