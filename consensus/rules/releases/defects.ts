/** Releases on which a BFT chain is known to stop or suffer. */
import type { Fork } from "../../forks";
import type { Release } from "./release";
import type { Row } from "./row";

/** What a chain may have that lays it open to a defect. A fork stands for itself and every later one. */
export type ChainTrait = Fork | "bft" | "qbft" | "migration" | "freeGas";

export interface Defect extends Row {
  /** The release that mends it. */
  readonly until: Release;
  /** It strikes only a chain that has all of these. */
  readonly needs: readonly ChainTrait[];
  /** Whether it comes in ordinary use, only after a rare event, or takes a hostile peer or validator. */
  readonly trigger: "use" | "event" | "attack";
  /** What happens, as a clause. */
  readonly effect: string;
  /** Settings, as `name=value`, any one of which keeps a node clear of it. */
  readonly avoidedBy?: readonly string[];
}

/** Where a row has no `since`, the source does not say when the defect came in. */
export const DEFECTS: readonly Defect[] = [
  {
    until: "24.12.0",
    needs: ["qbft"],
    trigger: "event",
    effect: "a block that is proposed again in a later round can be rejected",
    source: "#7875",
    evidence: "read",
  },
  {
    until: "25.3.0",
    needs: ["bft"],
    trigger: "event",
    effect: "the chain can stay stopped after validators have synced anew",
    source: "issue 8307",
    evidence: "read",
  },
  {
    since: "26.1.0",
    until: "26.2.0",
    needs: ["qbft", "shanghai"],
    trigger: "use",
    effect: "a new node cannot sync some Shanghai blocks that older releases made",
    source: "#9830",
    evidence: "read",
  },
  {
    until: "26.6.1",
    needs: ["paris"],
    trigger: "event",
    effect: "a transaction that reads block.prevrandao makes its block invalid",
    source: "#10611",
    evidence: "read",
  },
  {
    since: "26.4.0",
    until: "26.7.1",
    needs: ["freeGas"],
    trigger: "use",
    effect: "a transaction from an account without ether is never mined, so an unfunded member cannot vote",
    avoidedBy: ["tx-pool-enable-balance-check=false", "tx-pool=SEQUENCED", "tx-pool=LEGACY"],
    source: "#10175 and #10751",
    evidence: "read",
  },
  {
    until: "26.8.0",
    needs: ["migration"],
    trigger: "use",
    effect: "a node that restarts after the migration runs IBFT 2.0 beside QBFT, and makes competing blocks",
    source: "#10680",
    evidence: "read",
  },
  {
    until: "26.8.1",
    needs: ["qbft", "shanghai"],
    trigger: "attack",
    effect: "one validator can mint ether through withdrawals",
    source: "GHSA-p4h2-gvh4-pv6j",
    evidence: "read",
  },
  {
    until: "26.9.0",
    needs: ["qbft"],
    trigger: "attack",
    effect: "any peer can halt the chain",
    source: "GHSA-g5j7-4r2x-rx9j",
    evidence: "read",
  },
];
