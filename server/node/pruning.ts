/** anvil's `--prune-history`: old blocks and receipts stay, and their states go. */
import { InputError, QuorateError } from "../../base/errors";
import { option } from "../../base/terms";
import { StoredNode } from "../../evm/trie-nodes";
import { WorldState } from "../../evm/world-state";
import type { SimulatorNode } from "../../simulator/node";
import type { NodeOptions } from "./options";

/** For how many blocks before the head the state is kept. */
export function earlierStatesKept({ pruneHistory = false }: Pick<NodeOptions, "pruneHistory">): number {
  if (typeof pruneHistory === "boolean") return pruneHistory ? 0 : Infinity;
  if (Number.isSafeInteger(pruneHistory) && pruneHistory >= 0) return pruneHistory;
  throw new InputError("BAD_OPTION", {
    problem: `${option("pruneHistory")} is ${pruneHistory}`,
    fix: "Give how many earlier states to keep: a whole number, 0 or more",
  });
}

/** Gives the function that drops the states which have become too old. A snapshot keeps its own. */
export function statePruner(node: SimulatorNode, earlierStates: number): () => void {
  const { chain, events } = node;
  const gone = new StoredNode<never, never>(0, {
    read() {
      throw new QuorateError("STATE_UNAVAILABLE", {
        problem: `The state of that block has been pruned. The node keeps the head's, and ${earlierStates} before it`,
        fix: `Ask for a later block, or start the node without ${option("pruneHistory")}`,
      });
    },
  });
  let next = 0;
  let last: WorldState | undefined;
  events.on("rewind", (head) => (next = Math.min(next, head.number)));
  return () => {
    // A network's node that loses its data starts again from block 0.
    for (const block of chain.eachBlock(
      Math.max(next, node.fleet ? 1 : 0),
      lowestHead(node) - earlierStates - 1,
    )) {
      // Its header still needs the root.
      const root = block.sealedState.root();
      if (last?.root() !== root) last = WorldState.stored(gone, root);
      block.state = block.sealedState = last;
      next = block.number + 1;
    }
  };
}

/** A node that is behind answers from its own head, and may have to run the blocks after it again. */
function lowestHead({ chain, fleet }: SimulatorNode): number {
  const behind = [...(fleet?.state.values() ?? [])].flatMap(({ setup, lastBlock }) =>
    setup.genesis.strayChain ? [] : (lastBlock ?? []),
  );
  return Math.min(chain.head.number, ...behind);
}
