/** How each validator stands, by its blocks and by its node together. */
import type { Address } from "../../base/address";
import type { Words } from "../../base/words";
import type { Presence } from "../copy/presence";
import { judgeReach } from "../doctor/links";
import type { ValidatorStatus } from "./report";
import type { Survey } from "./survey-watch";
import type { NodeReading, WatchedNode } from "./watched-node";

/** What is known of a validator's own node, if that is among those watched. */
export interface NodeSign {
  readonly answers: boolean;
  /** Why it can take no part although it answers. */
  readonly obstacle?: Words | undefined;
  /** When it was first and last found not to answer, in its latest outage. */
  readonly outage?: WatchedNode["outage"];
}

export interface Standing extends Omit<Presence, "status"> {
  readonly status: ValidatorStatus["status"];
  readonly node: NodeSign | undefined;
  /** Whether the chain cannot count on it. */
  readonly isMissing: boolean;
}

export interface NodeSources {
  readonly nodes: readonly WatchedNode[];
  /** Of all that answer. */
  readonly readings: readonly NodeReading[];
  /** Of those that have the chain's newest blocks. */
  readonly current: readonly NodeReading[];
  readonly survey: Survey;
}

export function nodeSignsOf(
  validators: readonly Address[],
  { nodes, readings, current, survey }: NodeSources,
): Map<Address, NodeSign> {
  const surveyed = { nodes: [...survey.values()], validators };
  const obstacleOf = (reading: NodeReading): Words | undefined => {
    if (!current.includes(reading)) return { problem: "Its node lacks the chain's newest blocks" };
    if (reading.peers === 0 && validators.length > 1) return { problem: "Its node has no peers" };
    const facts = survey.get(reading.node);
    const reach = facts && judgeReach(facts, surveyed);
    return reach?.result === "wrong" ? reach : undefined;
  };
  const signs = new Map<Address, NodeSign>();
  for (const address of validators) {
    // Several URLs can lead to one node.
    const reading = readings.find(({ node }) => node.address === address);
    const node = reading?.node ?? nodes.find((one) => one.address === address);
    const obstacle = reading && obstacleOf(reading);
    if (node) signs.set(address, { answers: reading !== undefined, obstacle, outage: node.outage });
  }
  return signs;
}

/** @param signedAt The timestamp of the block of its newest sign. */
export function standingOf(presence: Presence, node: NodeSign | undefined, signedAt = 0): Standing {
  if (presence.status === "offline")
    return { ...presence, node, status: node?.answers ? "absent" : "offline", isMissing: true };
  if (node?.answers !== false) return { ...presence, node, isMissing: false };
  // It may be only its RPC that has failed.
  const hasSignedSince = signedAt > (node.outage?.from ?? Infinity);
  return { ...presence, node, status: "unreachable", isMissing: !hasSignedSince };
}
