import { id } from "ethers/hash";

import type { Address } from "../../base/address";
import type { Log } from "../../evm/execution";
import { readRegistry } from "../../sets/registry/state";
import { abiOf, ContractView } from "../../sets/view";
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
  if (sitting.length === 0) return [];

  // That was the draft before the change, which may itself edit it and then commit, as a batch does.
  const drafted = new Set(draft.seats.map(({ address }) => address));
  const committed = new Set<Address>();
  for (const log of logs.filter(({ address }) => address === commit.address)) {
    const { name, args } = abiOf("registry").parseLog(log) ?? {};
    const owner = String(args?.[0]).toLowerCase() as Address;
    const isActivation = name === "ValidatorActiveStatusChanged" ? args?.[1] === true : undefined;
    if (name === "ValidatorAdded" || isActivation === true) drafted.add(owner);
    if (name === "ValidatorRemoved" || isActivation === false) drafted.delete(owner);
    if (name === "ValidatorsCommitted") for (const one of drafted) committed.add(one);
  }
  return [...committed].filter((one) => !sitting.includes(one));
}
