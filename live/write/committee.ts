import { id } from "ethers/hash";

import type { Address } from "../../base/address";
import type { Log } from "../../evm/execution";
import { readRegistry } from "../../sets/registry/state";
import { ContractView } from "../../sets/view";
import { simulatorReader } from "../../simulator/state-reader";
import type { Sandbox } from "./sandbox";

const COMMIT_EVENT = id("ValidatorsCommitted(uint32,uint256)");

/** The owners whom a registry commit among `logs` brings into a committee that is already at work. */
export async function joinersByCommit({ copy: { node } }: Sandbox, logs: readonly Log[]): Promise<Address[]> {
  const commit = logs.find(({ topics }) => topics[0] === COMMIT_EVENT);
  if (commit === undefined) return [];
  const view = new ContractView(simulatorReader(node), "registry", commit.address);
  const { current, draft } = await readRegistry(view, node.chain.head.number, new Map());
  const sitting = current.seats.map(({ address }) => address);
  return sitting.length === 0
    ? []
    : draft.seats.map(({ address }) => address).filter((one) => !sitting.includes(one));
}
