import type { Address } from "../../../base/address";
import { countOf } from "../../../base/count";
import type { ChangePlan } from "../../../rehearsal/planning/plan-changes";
import { Names, sentences } from "../../../rehearsal/words";

export function changePlanJson({ rehearsal, ...plan }: ChangePlan, written: string | undefined): object {
  return { ...plan, verdict: rehearsal?.verdict, written };
}

export function formatChangePlan(plan: ChangePlan, written: string | undefined): string[] {
  const { reason, changes, rehearsal } = plan;
  if (!plan.found || rehearsal === undefined) return [reason];
  const names = new Names(new Map(Object.entries(plan.labels) as [Address, string][]));
  const width = String(changes.length).length;
  const indent = " ".repeat(width + 2);
  return [
    reason,
    ...changes.flatMap(
      ({ description, account, commitDelay, votesNeeded, voters, validatorCount, quorum, margin }, index) => [
        "",
        `${String(index + 1).padStart(width)}. ${description}`,
        indent +
          (commitDelay !== undefined
            ? `A commit by the owner, ${account ? names.of(account) : ""}, which counts ${countOf(commitDelay, "block")} later.`
            : votesNeeded === 0
              ? `No vote: one transaction from ${account ? names.of(account) : ""}.`
              : `${countOf(votesNeeded, "vote")}: ${sentences(
                  voters.length < votesNeeded && `${votesNeeded - voters.length} already cast, and`,
                  names.list(voters),
                )}.`),
        `${indent}Then ${quorum} of ${validatorCount} must sign. Margin: ${margin}.`,
      ],
    ),
    "",
    `Rehearsed over ${countOf(rehearsal.end.number - rehearsal.start.number, "block")}: ${rehearsal.verdict}.`,
    written === undefined ? "Add --out plan.yaml to keep the plan." : `Wrote ${written}.`,
  ];
}
