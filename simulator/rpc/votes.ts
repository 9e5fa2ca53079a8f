/** A real endpoint is one node. The simulator's speaks for every validator's node, unless a `voter` is named. */
import type { Address } from "../../base/address";
import type { SimulatorNode } from "../node";

/** @param add With `undefined`, the proposal about `subject` is discarded. */
export async function proposeVote(
  node: SimulatorNode,
  subject: Address,
  add: boolean | undefined,
  voter: Address | undefined,
): Promise<void> {
  const voters = voter
    ? [voter]
    : [...(await node.planner.validators.setAfter(node.chain.head)).members, ...node.proposals.nodes];
  node.proposeVote(voters, subject, add);
}

export function pendingVotes(
  { proposals }: SimulatorNode,
  voter: Address | undefined,
): Record<Address, boolean> {
  return Object.fromEntries((voter ? [voter] : proposals.nodes).flatMap((one) => [...proposals.of(one)]));
}
