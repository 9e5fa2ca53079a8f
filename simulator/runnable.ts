import { healthOf } from "./faults";
import type { ProviderParts } from "./provider";

/**
 * The simulator boots more than a node does. This throws, with the checker's findings, if the blocks that it would
 * make are ones that the genesis's own client never would.
 * @param isAmended Whether the nodes are to be given the file anew.
 */
export async function assertClientRuns({ node, prospects }: ProviderParts, isAmended = false): Promise<void> {
  if (!node.chain.makesBlocks) return;
  await prospects?.assertRuns({
    hasStarted: node.chain.head.number > 0,
    isAmended,
    haltsInSimulator: async () => !(await healthOf(node)).isLive,
  });
}
