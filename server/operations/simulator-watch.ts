import { messageOf } from "../../base/errors";
import type { NodeName } from "../../base/names";
import type { Block } from "../../simulator/block";
import type { ChainHealth } from "../../simulator/faults";
import type { SimulatorNode } from "../../simulator/node";
import { type BlockTurns, type ChainReading, watchChain } from "./chain-watch";
import type { Operations } from "./service";

/**
 * Reports on a simulated chain. One that waits for a transaction is healthy, however old its head.
 * @param health Must wait its turn among requests, as `validatorControls(provider).health` does.
 */
export function watchSimulator(
  operations: Pick<Operations, "metrics" | "health">,
  node: SimulatorNode,
  health: () => Promise<ChainHealth>,
  nodeNames: readonly NodeName[] = [],
): void {
  const read = (): Promise<ChainReading> =>
    health().then(
      (answer) => readingOf(node, answer),
      (error: unknown) => ({ state: undefined, faults: { rpc: messageOf(error) } }),
    );
  const names = new Map(nodeNames.map((one) => [one.address, one]));
  const watch = watchChain(operations, read, (validator) => names.get(validator));
  node.events.on("block", ({ block }) => {
    if (block.parent) watch.countBlock(turnsOf(node, block, block.parent));
  });
}

function readingOf({ chain, clock }: SimulatorNode, health: ChainHealth): ChainReading {
  const { number, timestamp, round } = chain.head;
  const { validators, available, quorum, margin, isLive, haltReason } = health;
  const absent = validators.filter((validator) => !available.includes(validator));
  const head = { number, round, ageSeconds: Math.max(0, clock.nowSeconds - timestamp) };
  return {
    state: {
      head,
      validators,
      validatorCount: validators.length,
      quorum,
      offline: absent,
      failuresTolerated: margin,
      isStalled: !isLive,
    },
    faults: {
      blocks: haltReason && `No block can follow block ${number}. ${haltReason}`,
      quorum:
        available.length < quorum
          ? `${available.length} of ${validators.length} validators take part, and a block needs ${quorum}. Missing: ${absent.join(", ")}.`
          : undefined,
      validators: validators.length === 0 ? `There are no validators after block ${number}.` : undefined,
    },
  };
}

function turnsOf({ planner }: SimulatorNode, block: Block, parent: Block): BlockTurns {
  const { members } = block.validators;
  const before = parent.validators.members;
  const proposerOf = (round: number): BlockTurns["proposer"] =>
    planner.rulesAfter(parent, block.validators).proposerOf(round);
  return {
    proposer: block.coinbase,
    missed: Array.from({ length: block.round }, (_, round) => proposerOf(round)),
    // The genesis block has no set of its own to compare with.
    changesSet: parent.number > 0 && members !== before && members.join() !== before.join(),
  };
}
