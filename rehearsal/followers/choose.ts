import type { Address } from "../../base/address";
import { CONTRACTS } from "../../sets/contracts";
import { ALL_WELL } from "../../simulator/consensus/conditions";
import { nextSet } from "../../simulator/faults";
import type { SimulatorNode } from "../../simulator/node";
import { Journal } from "../journal";
import { nodesNamedIn, type Plan } from "../plan/plan";
import { EpochFollower } from "./epochs";
import type { Follower } from "./follower";
import type { StateAfter } from "./past-epochs";
import { RegistryFollower } from "./registry";

export interface Followers {
  readonly registry?: RegistryFollower | undefined;
  readonly epochs?: EpochFollower | undefined;
}

/**
 * A chain can hold these contracts without being run by them. So one is followed only if the plan mentions it, or
 * does something to a node that is a member there and no QBFT validator.
 */
export async function chooseFollowers(
  node: SimulatorNode,
  plan: Plan,
  journal: Journal,
  stateAfter?: StateAfter,
): Promise<Followers> {
  const { members } = await nextSet(node);
  const strangers = plan.steps.flatMap(nodesNamedIn).filter((named) => !members.includes(named));

  async function choose<One extends Follower>(
    name: "registry" | "validator-config",
    create: (notes: Journal, address: Address) => One,
  ): Promise<One | undefined> {
    const key = name === "registry" ? name : "validatorConfig";
    const [address] = CONTRACTS.flatMap(({ kind, planKey }) =>
      planKey === key ? (plan.contracts[kind] ?? []) : [],
    );
    if (address === undefined) return undefined;
    if (plan.mentioned.has(name)) return create(journal, address);
    if (strangers.length === 0) return undefined;
    const scout = create(new Journal(plan, []), address);
    await scout.look(ALL_WELL, undefined);
    return strangers.some((stranger) => scout.seen.has(plan.accounts.get(stranger) ?? stranger))
      ? create(journal, address)
      : undefined;
  }
  return {
    registry: await choose("registry", (notes, address) => new RegistryFollower(node, address, notes)),
    epochs: await choose("validator-config", (notes) => new EpochFollower(node, plan, notes, stateAfter)),
  };
}
