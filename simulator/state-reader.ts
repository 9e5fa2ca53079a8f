import type { WorldState } from "../evm/world-state";
import { machineReader } from "../sets/machine-reader";
import type { StateReader } from "../sets/state-reader";
import type { SimulatorNode } from "./node";

/** Reads the chain as it is now, or another state in the place of its head's. Later blocks do not change the answers. */
export function simulatorReader(
  { chain, machine }: SimulatorNode,
  state: WorldState = chain.head.state,
): StateReader {
  return machineReader(machine, state, chain.contextOf(chain.head), chain.transactionGasCap(chain.head));
}
