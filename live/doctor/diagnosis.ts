/** What `quorate doctor --json` prints. */
import type { Finding } from "../../base/findings";
import type { ChainSummary } from "../status/report";
import type { Outcome } from "./check";
import type { NodeFacts } from "./facts";

export type CheckName =
  | ("report" | "identity" | "chain" | "forks" | "settings" | "release" | "price" | "sync" | "peers")
  | ("turns" | "clock" | "gas-target")
  | ("blocks" | "margin" | "hosts" | "members");

export type Check = { readonly check: CheckName } & Outcome;

export interface ExaminedNode extends NodeFacts {
  /** "blocks" is a validator for which neither a URL nor a usable report was given. */
  readonly source: "rpc" | "report" | "blocks";
  readonly isValidator: boolean;
  readonly checks: readonly Check[];
}

export interface Diagnosis {
  /** True only if every check was made, and none found an error. */
  readonly ready: boolean;
  /**
   * Both "nothing-wrong" and "unproven" found no error, and left something unchecked. Under "nothing-wrong", the chain,
   * forks, sync, peers and turns of every validator were checked, and blocks are coming.
   */
  readonly verdict: "ready" | "nothing-wrong" | "unproven" | "wrong";
  /** Absent if only reports were given. */
  readonly chain?: ChainSummary | undefined;
  readonly nodes: readonly ExaminedNode[];
  /** Those of the network as a whole, and of each report that could not be used. */
  readonly checks: readonly Check[];
  /** An error or a warning for what is wrong, and a note for what was not checked. */
  readonly findings: readonly Finding[];
  /** The answer to `canSpare`. Only "right" means yes. */
  readonly spare?: ({ readonly node: string } & Outcome) | undefined;
}
