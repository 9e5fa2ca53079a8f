import { EFFECTS } from "../read/catalogue";
import type { GenesisFinding } from "./check";

/** What becomes of a new chain: Besu exits, stays up and stops making blocks, or goes on making them. */
export type Outcome = "refuses" | "halts" | "runs";

/** What the findings of a check foretell, for a chain that is started afresh on that file and gets no transaction. */
export function expectedOutcome(findings: readonly Pick<GenesisFinding, "besu">[]): Outcome {
  const says = (...starts: string[]): boolean =>
    findings.some(({ besu }) => starts.some((start) => besu.startsWith(start)));
  if (says(EFFECTS.refuses)) return "refuses";
  return says(EFFECTS.halts, EFFECTS.haltsUnlessSetUp, EFFECTS.haltsAtSwitch) ? "halts" : "runs";
}

/** Whether that chain, if it runs, would mine a plain transfer. */
export function expectsTransactions(findings: readonly Pick<GenesisFinding, "besu">[]): boolean {
  return !findings.some(({ besu }) => besu.startsWith(EFFECTS.minesNothing));
}
