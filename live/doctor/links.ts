/**
 * Which validators hear each other. A validator passes consensus messages on to the validators among its peers, and
 * no other node does. So validators work together if a path of validators joins them, and only then.
 */
import type { Address } from "../../base/address";
import { countOf } from "../../base/count";
import { quorumSize } from "../../consensus/quorum";
import { notChecked, type Outcome, right, wrong } from "./check";
import { type NodeFacts, WOULD_TELL } from "./facts";

export interface Surveyed {
  readonly nodes: readonly NodeFacts[];
  /** The set to judge by. For a candidate, the set with it. */
  readonly validators: readonly Address[];
  /** Whether the network has no node but these, as its folder or inventory says. Peer counts then show links. */
  readonly isWholeNetwork?: boolean | undefined;
}

/** With fewer nodes, one stranger between them is enough to make their counts look like a full mesh. */
const SMALLEST_MESH = 4;

export class Links {
  private readonly byAddress = new Map<Address, NodeFacts>();
  private readonly peerLists = new Map<Address, ReadonlySet<Address>>();
  /** How many nodes there are in all, if that is known. */
  private readonly nodeCount: number | undefined;
  /** Whether each node that answers has just as many peers as other nodes answer. They are taken to be each other. */
  private readonly isMesh: boolean;

  constructor({ nodes, validators, isWholeNetwork }: Surveyed) {
    const answering = nodes.filter(({ failure }) => !failure);
    for (const node of answering) if (node.address) this.byAddress.set(node.address, node);
    for (const [address, { peers, peerCount }] of this.byAddress) {
      const named = [...this.byAddress].flatMap(([other, its]) =>
        its.peers?.includes(address) ? other : [],
      );
      // If as many name it as it has peers, those are all.
      const list = peers ?? (peerCount !== undefined && named.length >= peerCount ? named : undefined);
      if (list) this.peerLists.set(address, new Set(peerCount === 0 ? [] : list));
    }
    // Two URLs may lead to one node.
    const running = this.byAddress.size + answering.filter(({ address }) => !address).length;
    const known = new Set(nodes.map(({ address }) => address));
    const nameless = nodes.filter(({ address }) => !address).length;
    const unlisted = Math.max(0, validators.filter((address) => !known.has(address)).length - nameless);
    const total = running + (nodes.length - answering.length) + unlisted;
    const isStranger = (peer: Address): boolean =>
      !nameless && !known.has(peer) && !validators.includes(peer);
    const hasStrangers = answering.some(({ peers }) => peers?.some(isStranger));
    const counts = answering.map(({ peerCount }) => peerCount ?? 0);
    const fits = !hasStrangers && counts.every((count) => count < total);
    this.nodeCount = isWholeNetwork && fits ? total : undefined;
    this.isMesh =
      fits && unlisted === 0 && running >= SMALLEST_MESH && counts.every((count) => count === running - 1);
  }

  /** Those of `group` that are shown to be joined to `start` through `group` alone, with itself. */
  shown(start: Address, group: readonly Address[]): Address[] {
    // Of its peers, no more can be outside the group than there are nodes outside it.
    const leastInside = (address: Address): number =>
      (this.byAddress.get(address)?.peerCount ?? 0) - ((this.nodeCount ?? Infinity) - group.length);
    return spread(start, group, (a, b) => {
      const [ours, theirs] = [this.peerLists.get(a)?.has(b), this.peerLists.get(b)?.has(a)];
      if ((ours ?? theirs) === true && theirs !== false) return true;
      if (this.isMesh && (ours ?? theirs) === undefined)
        return this.byAddress.has(a) && this.byAddress.has(b);
      // Two with so many peers in the group are linked, or have a peer in common.
      return Math.max(0, leastInside(a)) + Math.max(0, leastInside(b)) >= group.length - 1;
    });
  }

  /** Those that nothing shows to be cut off from it. */
  possible(start: Address, group: readonly Address[]): Address[] {
    const allows = (a: Address, b: Address): boolean => this.peerLists.get(a)?.has(b) !== false;
    return spread(start, group, (a, b) => allows(a, b) && allows(b, a));
  }
}

function spread(
  start: Address,
  group: readonly Address[],
  isLinked: (a: Address, b: Address) => boolean,
): Address[] {
  const reached = new Set([start]);
  for (const one of reached)
    for (const other of group) if (!reached.has(other) && isLinked(one, other)) reached.add(other);
  return [...reached];
}

/** Whether the peers of a validator, or of a candidate, join it to a quorum of `validators`. */
export function judgeReach(node: NodeFacts, surveyed: Surveyed, links = new Links(surveyed)): Outcome {
  const { address, name, failure } = node;
  if (failure) return notChecked(failure);
  if (!address)
    return notChecked({ problem: `${name} does not say whose node it is`, fix: WOULD_TELL.address });
  const group = [...new Set([...surveyed.validators, address])];
  const needed = quorumSize(group.length) - 1;
  const others = (count: number): string => countOf(count, "other validator");
  const shown = links.shown(address, group).length - 1;
  if (shown >= needed) return right(`It reaches ${others(shown)}, and needs ${needed}`);
  const most = links.possible(address, group).length - 1;
  if (most >= needed)
    return notChecked({
      problem: `Nothing shows that the peers of ${name} join it to ${others(needed)}`,
      fix: WOULD_TELL.peers,
    });
  return wrong("VALIDATOR_CUT_OFF", {
    problem: `${name} reaches ${most === 0 ? "no other validator" : `only ${others(most)}`}, and needs ${needed}. Consensus messages pass only between validators, so it can be in sync and take no part`,
    fix: "Put the other validators in its static-nodes.json, and check the permissions and the firewalls",
  });
}
