/** The one rule for whether a node may be stopped now. `doctor`, `network restart` and the playbook go by it. */
import type { Address } from "../../base/address";
import { formatList } from "../../base/format-list";
import { quorumSize } from "../../consensus/quorum";
import { differsNow, judgeChain, judgeSync, leaderOf, referenceOf } from "./agreement";
import { notChecked, type Outcome, right, wrong } from "./check";
import { type NodeFacts, WOULD_TELL } from "./facts";
import { Links, type Surveyed } from "./links";

export interface SpareEvidence extends Surveyed {
  /** When each validator last proposed or sealed a block, unless it has missed a turn since. */
  readonly signedAt: ReadonlyMap<Address, number>;
  /** A signature counts only if it is later than this, and than the start of its node. */
  readonly since: number;
  readonly nameOf?: ((address: Address) => string | undefined) | undefined;
}

/**
 * Right only if a quorum of the other validators are shown to take part, and to reach each other without `node`.
 * A node that answers may take no part, so each must have signed a block lately.
 */
export function judgeSpare(node: NodeFacts, evidence: SpareEvidence): Outcome {
  const { nodes, validators, signedAt, since } = evidence;
  const reference = referenceOf(nodes);
  if (!reference || validators.length === 0)
    return notChecked({
      problem: "No node tells who the validators are",
      fix: "Give a node that is in sync",
    });
  if (!node.address)
    return notChecked(
      node.failure ?? { problem: `${node.name} does not say whose node it is`, fix: WOULD_TELL.address },
    );
  const chain = judgeChain(node, reference);
  if (chain.result === "wrong") return notChecked(chain);
  if (!validators.includes(node.address)) return right(`${node.name} is not a validator`);

  const quorum = quorumSize(validators.length);
  const others = [...new Set(validators)].filter((address) => address !== node.address);
  const nodesOf = (address: Address): NodeFacts[] => nodes.filter((one) => one.address === address);
  const names = (addresses: readonly Address[]): string =>
    formatList(addresses.map((one) => nodesOf(one)[0]?.name ?? evidence.nameOf?.(one) ?? one));
  const needs = `A block needs ${quorum} of the ${validators.length} validators`;
  if (others.length < quorum)
    return wrong("WOULD_HALT", {
      problem: `A block needs every validator, so the chain cannot spare ${node.name}`,
    });

  const leader = leaderOf(nodes, reference);
  const isUnfit = (one: NodeFacts): boolean =>
    one.failure !== undefined ||
    one.peerCount === 0 ||
    differsNow(one, reference) ||
    (!one.reportedBy && judgeSync(one, leader).result === "wrong");
  const unfit = others.filter((address) => nodesOf(address).some(isUnfit));
  const fit = others.filter((address) => !unfit.includes(address));
  if (fit.length < quorum)
    return wrong("WOULD_HALT", {
      problem: `${needs}, and without ${node.name} only ${fit.length} are up, in sync and on the same forks`,
      fix: `See to ${names(unfit)} first`,
    });

  const links = new Links(evidence);
  const largest = (group: readonly Address[], by: "shown" | "possible"): number =>
    Math.max(0, ...group.map((address) => links[by](address, group).length));
  if (largest(fit, "possible") < quorum)
    return wrong("WOULD_HALT", {
      problem: `${needs}, and without ${node.name} at most ${largest(fit, "possible")} would reach each other`,
      fix: "Put every validator in the static-nodes.json of the others first",
    });

  const hasSigned = (address: Address): boolean =>
    (signedAt.get(address) ?? -1) > Math.max(since, ...nodesOf(address).map((one) => one.startedAt ?? 0));
  const active = fit.filter(hasSigned);
  if (active.length < quorum)
    return notChecked({
      problem: `${needs}, and without ${node.name} only ${active.length} are seen to take part. No recent block is signed by ${names(others.filter((one) => !active.includes(one)))}`,
      fix: "Try again when they have had their turns",
    });
  // A node with one peer is on no path between two others.
  const isLeaf = !node.failure && (node.peerCount ?? Infinity) <= 1;
  const joined = isLeaf ? active.length : largest(active, "shown");
  if (joined >= quorum) return right(`${needs}, and ${joined} others take part and reach each other`);
  const problem = `Nothing shows that ${quorum} validators reach each other without ${node.name}`;
  return notChecked({ problem, fix: `Give every node of the network. ${WOULD_TELL.peers}` });
}
