/** Carries over to stand-ins how the nodes of a network folder differ: in their forks, and in their peers. */
import type { Address } from "../../base/address";
import { errorFinding, FindingsError } from "../../base/findings";
import type { ForkSchedule } from "../../consensus/forks";
import type { Rulebook } from "../../consensus/rules/rulebook";
import type { SimulatorNode } from "../../simulator/node";
import { withOtherSettings } from "../../simulator/nodes/differences";
import {
  genesisOfChain,
  mayConnect,
  type NodeSetup,
  withForks,
  withRelease,
} from "../../simulator/nodes/setup";
import type { StandIns } from "../stand-in/keys";

export interface UnlikeStart {
  readonly setups: ReadonlyMap<Address, NodeSetup>;
}

/** Nothing if the nodes are alike. Throws if they differ in a way that real nodes are not started with. */
export function unlikeStartOf({ fleet }: SimulatorNode): UnlikeStart | undefined {
  if (fleet === undefined) return undefined;
  if (withOtherSettings(fleet, [...fleet.state.keys()]).length > 0) {
    const words = {
      problem:
        "The nodes' genesis files differ in more than their forks, and real nodes get stand-ins for only one",
      fix: "Rehearse it in the simulator alone",
    };
    throw new FindingsError([errorFinding("PLAN_NOT_FOR_BESU", words)]);
  }
  return { setups: new Map([...fleet.state].map(([address, { setup }]) => [address, setup])) };
}

/** Sets up the stand-ins' simulator likewise, and says what the real nodes need. */
export async function startAsUnlike(
  twin: SimulatorNode,
  start: UnlikeStart | undefined,
  { of }: StandIns,
): Promise<{ firstRules: Map<Address, Rulebook>; areApart: (one: Address, other: Address) => boolean }> {
  if (start === undefined) return { firstRules: new Map(), areApart: () => false };
  const usual = genesisOfChain(twin.chain);
  const spell = (forks: ForkSchedule): string => JSON.stringify(forks);
  const byForks = new Map([[spell(usual.rules.forks), usual]]);
  const renamed = (nodes: ReadonlySet<Address> | undefined): Set<Address> | undefined =>
    nodes && new Set([...nodes].map(of));
  const setups = new Map<Address, NodeSetup>();
  const firstRules = new Map<Address, Rulebook>();
  for (const [address, { genesis: own, dials, barredPeers }] of start.setups) {
    const { forks, release } = own.rules;
    const genesis = byForks.get(spell(forks)) ?? withForks(usual, forks);
    byForks.set(spell(forks), genesis);
    if (genesis !== usual) firstRules.set(of(address), genesis.rules);
    const links = { dials: renamed(dials), barredPeers: renamed(barredPeers) };
    setups.set(of(address), { genesis: withRelease(genesis, release), ...links });
  }
  await twin.tellNodesApart({ usual, setups });
  const linksOf = (address: Address): NodeSetup => setups.get(address) ?? { genesis: usual };
  return { firstRules, areApart: (one, other) => !mayConnect([one, linksOf(one)], [other, linksOf(other)]) };
}
