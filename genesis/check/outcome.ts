import type { GenesisFinding } from "./check";

/** What becomes of a new chain: Besu exits, stays up and stops making blocks, or goes on making them. */
export type Outcome = "refuses" | "halts" | "runs";

/** Every consequence in the catalogue that stops a chain starts with one of these. */
const REFUSALS = ["Besu refuses to start"];
const HALTS = ["Besu makes no block", "Besu halts", "Besu switches at block 1, or halts"];

/** What the findings of a check foretell, for a chain that is started afresh on that file and gets no transaction. */
export function expectedOutcome(findings: readonly Pick<GenesisFinding, "besu">[]): Outcome {
  const says = (starts: readonly string[]): boolean =>
    findings.some(({ besu }) => starts.some((start) => besu.startsWith(start)));
  return says(REFUSALS) ? "refuses" : says(HALTS) ? "halts" : "runs";
}

/** Whether that chain, if it runs, would mine a plain transfer. */
export function expectsTransactions(findings: readonly Pick<GenesisFinding, "besu">[]): boolean {
  return !findings.some(({ besu }) => besu.startsWith("Besu includes no transaction"));
}
