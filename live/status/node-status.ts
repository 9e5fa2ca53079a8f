import type { Code } from "../../base/codes/all";
import { countOf } from "../../base/count";
import { type Finding, warning } from "../../base/findings";
import { named } from "../../base/names";
import type { Words } from "../../base/words";
import type { NodeError } from "../endpoint";
import { isSimulator } from "../own-node";
import type { NodeStatus } from "./report";
import type { NodeReading, WatchedNode } from "./watched-node";

export interface NodeReport {
  readonly status: NodeStatus;
  readonly findings: readonly Finding[];
}

/** The chain that most nodes are on. */
export interface Reference {
  readonly leader: NodeReading;
  readonly validatorCount: number;
  /** Whether its head is so old that every node should have it. */
  readonly isSettled: boolean;
}

/** Nodes are not asked in the same instant, and blocks take time to spread. */
const BLOCKS_IN_FLIGHT = 2;

export function describeLostNode({ name, address }: WatchedNode, error: NodeError): NodeReport {
  return {
    status: { name, state: "unreachable", address },
    findings: [warning("NODE_UNREACHABLE", error, name)],
  };
}

/** @param isSettled As in {@link Reference}. */
export function isBehind({ head, isSyncing }: NodeReading, leader: NodeReading, isSettled: boolean): boolean {
  return isSyncing || leader.head.number - head.number > (isSettled ? 0 : BLOCKS_IN_FLIGHT);
}

export function describeNode(
  reading: NodeReading,
  { leader, validatorCount, isSettled }: Reference,
  disagreements: readonly Finding[],
): NodeReport {
  const { node, client, head, peers, isSyncing } = reading;
  const { name, address } = node;
  const findings = [...disagreements];
  const warn = (code: Code, words: Words): number => findings.push(warning(code, words, name));
  const lag = leader.head.number - head.number;
  const lags = isBehind(reading, leader, isSettled);
  if (lags && disagreements.length === 0) {
    const distance = lag > 0 ? `, ${countOf(lag, "block")} behind ${named(leader.node.name)}` : "";
    const fix = isSyncing
      ? "It is syncing."
      : "If it stays there, check its peers, and its log for a block that it refuses.";
    warn("NODE_BEHIND", { problem: `It is at block ${head.number}${distance}`, fix });
  }
  if (peers === 0 && validatorCount > 1 && !isSimulator(client))
    warn("NODE_ISOLATED", {
      problem: "It has no peers, so it hears of no new block",
      fix: "Check its bootnodes, its permissions and the firewall",
    });
  const state = disagreements.length > 0 ? "disagrees" : lags ? "behind" : "in-sync";
  return { status: { name, state, client, address, head, peers, isSyncing }, findings };
}
