/** What one node is started with. */
import { isDeepStrictEqual } from "node:util";

import type { Address } from "../../base/address";
import { type ForkId, forkIdsOf } from "../../consensus/fork-id";
import { FORK_KEYS, type ForkSchedule } from "../../consensus/forks";
import { compareReleases, type Release } from "../../consensus/rules/releases/release";
import type { Rulebook } from "../../consensus/rules/rulebook";
import type { Transition } from "../../consensus/settings";
import { underRelease, withConfigKeys } from "../../genesis/load";
import type { ChainConfig } from "../../genesis/model";
import type { Chain } from "../chain";
import type { FeeRules } from "../fees";

/** A genesis as one release of Besu reads it. Nodes that have the same share one of these. */
export interface NodeGenesis {
  /** The file as it was read. Transitions that were added since are only in `rules`. */
  readonly source: Chain["source"];
  readonly config: ChainConfig;
  readonly rules: Rulebook;
  /** Present if its block 0 is not the network's. It is a chain that never grows. */
  readonly strayChain?: Chain | undefined;
}

export interface NodeSetup {
  readonly genesis: NodeGenesis;
  /** As the simulator's `vanity` option. Default: the chain's. */
  readonly vanity?: string | undefined;
  /** Default: the chain's. */
  readonly minGasPriceWei?: bigint | undefined;
  /** How far its clock is ahead. */
  readonly clockOffsetSeconds?: number | undefined;
  /** The nodes that it seeks. Default: all. */
  readonly dials?: ReadonlySet<Address> | undefined;
  /** The nodes that it does not take as peers, whichever of them dials. */
  readonly barredPeers?: ReadonlySet<Address> | undefined;
  /** The only accounts whose transactions it takes. Default: any. */
  readonly allowedSenders?: ReadonlySet<Address> | undefined;
}

export function genesisOfChain({ source, config, rules }: Chain): NodeGenesis {
  return withRules({ source, config, rules }, rules);
}

/** Whether one of two nodes seeks the other, and neither turns the other away. */
export function mayConnect(
  [one, first]: readonly [Address, NodeSetup],
  [other, second]: readonly [Address, NodeSetup],
): boolean {
  const isSought = (first.dials?.has(other) ?? true) || (second.dials?.has(one) ?? true);
  return isSought && !first.barredPeers?.has(other) && !second.barredPeers?.has(one);
}

export function feeRulesOf({ genesis, minGasPriceWei }: NodeSetup, chain: Chain): FeeRules {
  return { ...genesis.config, minGasPriceWei: minGasPriceWei ?? chain.config.minGasPriceWei };
}

export function withRules(genesis: NodeGenesis, rules: Rulebook): NodeGenesis {
  return { ...genesis, config: { ...genesis.config, forks: rules.forks }, rules };
}

export function withForks(genesis: NodeGenesis, forks: ForkSchedule): NodeGenesis {
  const keys = forks.flatMap(({ fork, at }) => (fork === "frontier" ? [] : [[FORK_KEYS[fork], at] as const]));
  // Besu looks at the addresses of the system contracts only once Cancun is scheduled.
  const source = withConfigKeys(genesis.source, Object.fromEntries(keys), genesis.rules.release);
  const config = { ...genesis.config, systemContracts: source.genesis.config.systemContracts };
  return withRules({ ...genesis, source, config }, genesis.rules.withForks(forks));
}

/** Another release reads the file anew, and may ignore a key that the last one obeyed. */
export function withRelease(genesis: NodeGenesis, release: Release): NodeGenesis {
  if (genesis.rules.release === release) return genesis;
  const source = underRelease(genesis.source, release);
  if (source.rules === undefined) return genesis;
  const inFile = transitionsOf(genesis.source.rules);
  const added = transitionsOf(genesis.rules).filter(
    (entry) => !inFile.some((one) => isDeepStrictEqual(one, entry)),
  );
  const rules = source.rules.withForks(genesis.rules.forks).withTransitions(added, 0);
  return withRules({ ...genesis, source, config: source.genesis.config }, rules);
}

function transitionsOf(rules: Rulebook | undefined): Transition[] {
  const schedules = new Set([0, Infinity].map((number) => rules?.scheduleAt(number)));
  return [...schedules].flatMap((schedule) => schedule?.bft.transitions ?? []);
}

/**
 * The genesis whose forks and transitions most nodes have, or `current` in a tie. Of its releases it takes the oldest,
 * since the chain can count only on what all of them do.
 */
export function prevailingOf(geneses: readonly NodeGenesis[], current: NodeGenesis): NodeGenesis {
  const distinct = [...new Set(geneses)];
  if (distinct.length <= 1) return distinct[0] ?? current;
  const termsOf = ({ rules }: NodeGenesis): unknown => [rules.forks, rules.stages, rules.overrides];
  const agree = (one: NodeGenesis, other: NodeGenesis): boolean =>
    one === other || isDeepStrictEqual(termsOf(one), termsOf(other));
  const ranked = distinct.map((genesis) => ({
    genesis,
    support: geneses.filter((one) => agree(one, genesis)).length + (agree(genesis, current) ? 0.5 : 0),
  }));
  ranked.sort(
    (a, b) => b.support - a.support || compareReleases(a.genesis.rules.release, b.genesis.rules.release),
  );
  return ranked[0]?.genesis ?? current;
}

const forkIds = new WeakMap<NodeGenesis, readonly ForkId[]>();

/** @param chain The network's. */
export function forkIdsUnder(genesis: NodeGenesis, chain: Chain): readonly ForkId[] {
  let ids = forkIds.get(genesis);
  if (ids === undefined) {
    const { headers, genesis: first, genesisTime } = genesis.strayChain ?? chain;
    ids = forkIdsOf({ genesisHash: headers.hash(first), genesisTime, forks: genesis.rules.forks });
    forkIds.set(genesis, ids);
  }
  return ids;
}
