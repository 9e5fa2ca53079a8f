/** How the genesis files of a chain's nodes differ. */
import { isDeepStrictEqual } from "node:util";

import type { Address } from "../../base/address";
import { type Fork, type ForkActivation, forkAt, includesFork, isTimeFork } from "../../consensus/forks";
import type { Rulebook } from "../../consensus/rules/rulebook";
import type { Block } from "../block";
import type { Fleet } from "./fleet";
import type { NodeGenesis } from "./setup";

/** The first point from which some nodes are under a later fork than the others. */
export interface ForkGap {
  readonly start: ForkActivation;
  readonly ahead: readonly Address[];
  readonly behind: readonly Address[];
  /** What the latter are under then. */
  readonly olderFork: Fork;
}

export function rulesOf(fleet: Fleet, address: Address): Rulebook {
  return fleet.setupOf(address).genesis.rules;
}

export function forkGapAmong(fleet: Fleet, nodes: readonly Address[]): ForkGap | undefined {
  const starts = [...new Set(nodes.map((one) => rulesOf(fleet, one).forks))]
    .flat()
    .sort((a, b) => Number(isTimeFork(a.fork)) - Number(isTimeFork(b.fork)) || a.at - b.at);
  for (const { fork: first, at } of starts) {
    const position = isTimeFork(first) ? { number: Infinity, timestamp: at } : { number: at, timestamp: -1 };
    const forks = nodes.map((one) => forkAt(rulesOf(fleet, one).forks, position));
    const fork = forks.reduce((latest, one) => (includesFork(one, latest) ? one : latest));
    const olderFork = forks.find((one) => one !== fork);
    if (olderFork === undefined) continue;
    const [ahead, behind] = [true, false].map((has) =>
      nodes.filter((_, index) => (forks[index] === fork) === has),
    );
    return { start: { fork, at }, ahead: ahead ?? [], behind: behind ?? [], olderFork };
  }
  return undefined;
}

/** Those whose block 0, settings or transitions are not the network's. */
export function withOtherSettings(fleet: Fleet, nodes: readonly Address[]): Address[] {
  const termsOf = ({ config, rules, strayChain }: NodeGenesis): unknown => [
    strayChain === undefined,
    { ...config, forks: undefined, bft: undefined, minGasPriceWei: undefined, systemContracts: undefined },
    [0, Infinity].map((number) => rules.scheduleAt(number)?.bft),
  ];
  return nodes.filter(
    (one) => !isDeepStrictEqual(termsOf(fleet.setupOf(one).genesis), termsOf(fleet.usualGenesis)),
  );
}

/** Whether the validators of a block were not all under one fork in it. */
export function hadUnlikeForks(fleet: Fleet | undefined, block: Block): boolean {
  if (fleet?.agreesOnEverything !== false) return false;
  return block.validators.members.some((one) => forkAt(rulesOf(fleet, one).forks, block) !== block.fork);
}

/** Whether these validators have genesis files that can part them. */
export function areUnlike(fleet: Fleet | undefined, members: readonly Address[]): boolean {
  if (fleet?.agreesOnEverything !== false) return false;
  return forkGapAmong(fleet, members) !== undefined || withOtherSettings(fleet, members).length > 0;
}
