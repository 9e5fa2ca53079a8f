/** The simulator as one of its nodes sees it, for JSON-RPC methods to answer from. */
import { EventEmitter } from "node:events";

import type { Address } from "../../base/address";
import type { Execution } from "../../evm/execution";
import { halt } from "../halt";
import type { SimulatorNode } from "../node";
import type { SentTransaction } from "../receipt";
import type { Fleet } from "./fleet";
import { chainUpTo, overlay } from "./view";

export interface OwnNode {
  /** It has that node's chain, pool and clock. It can take transactions and votes, and makes no blocks. */
  readonly node: SimulatorNode;
  /** Announces the blocks that the node has got since the last call. */
  announceBlocks(executions?: readonly Execution[]): void;
  /** Announces a new transaction, if it has reached the node. */
  announceTransaction(transaction: SentTransaction, replaced: SentTransaction | undefined): void;
}

/** It holds until the node is given another setup. */
export function ownNode(shared: SimulatorNode, fleet: Fleet, address: Address): OwnNode {
  const { clockOffsetSeconds = 0 } = fleet.setupOf(address);
  const chain = chainUpTo(fleet.chainOf(address), () => fleet.headOf(address).number);
  const events: SimulatorNode["events"] = new EventEmitter();
  let announced = chain.head.number;

  function enqueue(transaction: SentTransaction): void {
    fleet.receive(address, transaction);
    shared.enqueue(transaction);
  }

  const node = overlay(shared, {
    chain,
    events,
    clock: overlay(shared.clock, {
      get nowSeconds() {
        return shared.clock.nowSeconds + clockOffsetSeconds;
      },
    }),
    get pool() {
      return fleet.poolOf(address);
    },
    enqueue,
    proposeVote: (...vote) => shared.proposeVote(...vote),
    nextOrHead: async () => (chain.head === shared.chain.head ? shared.nextOrHead() : chain.head),
    // Besu answers with the hash whatever becomes of it. It waits for the turn of a validator that has it.
    async submit(transaction) {
      enqueue(transaction);
      for (let turn = 0; turn < fleet.state.size && shared.pool.withHash(transaction.hash); turn++)
        if (!("block" in (await shared.mine().catch(halt)))) break;
      return undefined;
    },
  });

  return {
    node,
    announceBlocks(executions = []) {
      const { head } = chain;
      if (head.number < announced) events.emit("rewind", head);
      for (const block of chain.eachBlock(announced + 1, head.number))
        events.emit("block", { block, executions: block === shared.chain.head ? executions : [] });
      announced = head.number;
    },
    announceTransaction(transaction, replaced) {
      if (fleet.holds(address, transaction)) events.emit("transaction", transaction, replaced);
    },
  };
}
