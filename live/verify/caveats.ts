/** What limits a verification. A warning means that some rule went unchecked. */
import { createFinding, type Finding } from "../../base/findings";
import { option } from "../../base/terms";

const CAVEATS = {
  SETTINGS_ASSUMED: {
    severity: "warning",
    problem:
      "With no genesis, the block period was taken as 1 s and the rules as Besu's unless the node or the engine is GoQuorum's. The engine, the mode and the London fork were read from the headers. The real period, the votes that a change of validators needs, and transitions were not checked",
    fix: () => `Give ${option("genesis")}`,
  },
  PARENT_UNCHECKED: {
    severity: "warning",
    problem:
      "The parent is not among the headers, so the number, the parent hash, the step of the gas limit and the block period were not checked",
  },
  VALIDATORS_ON_TRUST: {
    severity: "warning",
    problem: "The validators were taken from the header's own list, which anybody could have written",
    fix: () => `Start earlier, or give ${option("validators")}`,
  },
  VALIDATORS_UNKNOWN: {
    severity: "warning",
    problem:
      "A contract names the validators and its answer could not be had, so the proposer, the signers and the quorum were not checked",
    fix: () =>
      `Give ${option("validators")}, or use ${option("verifyNode")} with ${option("contractAddress")} and a node that keeps that state`,
  },
  VOTES_UNSEEN: {
    severity: "warning",
    problem: "The validators change as the parent's vote asks, but the votes before it could not be counted",
    fix: () => `Give ${option("genesis")} and the headers since the epoch began`,
  },
  VALIDATORS_UNEXPLAINED: {
    severity: "warning",
    problem: "The validators change in a way that no vote explains",
    fix: () => `A transition can do that: give ${option("genesis")} to check it`,
  },
  VALIDATORS_FROM_NODE: {
    severity: "note",
    problem: "The validators are the node's word: no header proves them",
  },
  VALIDATORS_GIVEN: { severity: "note", problem: "The validators are those that were given" },
  SIMULATED_WITHOUT_KEYS: {
    severity: "note",
    problem: "The node is quorate's simulator, which seals only with the keys that it was given",
    fix: () => "Start it on a network folder that has them",
  },
  SYNC_NEEDS_OLD_GENESIS: {
    severity: "warning",
    problem:
      "It was made in contract mode, and was checked so. The genesis has since left that mode at this block's time, so a node that lacks the block refuses it under this file",
    fix: () => "Keep the old file, for such a node to sync with",
  },
  GENESIS_UNCHECKED: { severity: "note", problem: "No header rule applies to block 0" },
} as const;

export type Caveat = keyof typeof CAVEATS;

/** @param blocks Those that it applies to. */
export function describeCaveat(code: Caveat, blocks: string): Finding {
  const caveat = CAVEATS[code];
  const fix = "fix" in caveat ? caveat.fix() : undefined;
  return createFinding(caveat.severity, code, { problem: caveat.problem, fix }, blocks);
}
