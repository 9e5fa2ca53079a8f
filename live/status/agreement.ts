/** Which nodes are on the same chain, and name the same validators. */
import type { Address } from "../../base/address";
import { errorFinding, type Finding } from "../../base/findings";
import { formatList } from "../../base/format-list";
import type { Hex } from "../../base/hex";
import { named } from "../../base/names";
import { NodeError } from "../endpoint";
import { fetchContractValidators, fetchHeader } from "../node-reads";
import type { NodeReading, WatchedNode } from "./watched-node";

/** Nodes on one chain, the most advanced first. */
export type NodeGroup = [leader: NodeReading, ...others: NodeReading[]];

/** A node failed part of the way through a poll, which starts again without it. */
export class NodeLost extends Error {
  constructor(
    readonly node: WatchedNode,
    readonly reason: NodeError,
  ) {
    super(reason.message);
  }
}

/** Turns a `NodeError` from `work` into a {@link NodeLost} that names this node. */
export async function askedOf<T>(node: WatchedNode, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    throw error instanceof NodeError ? new NodeLost(node, error) : error;
  }
}

/** The largest group comes first, and of equal ones the most advanced. */
export async function groupByChain(readings: readonly NodeReading[]): Promise<NodeGroup[]> {
  const groups: NodeGroup[] = [];
  for (const reading of readings.toSorted((a, b) => b.head.number - a.head.number)) {
    const { chainId, head } = reading;
    const hashes = await Promise.all(groups.map(([leader]) => hashAt(leader, head.number)));
    const group = groups.find(([leader], index) => leader.chainId === chainId && hashes[index] === head.hash);
    if (group) group.push(reading);
    else groups.push([reading]);
  }
  return groups.sort((a, b) => b.length - a.length);
}

export async function describeRival(rival: NodeReading, leader: NodeReading): Promise<Finding> {
  const other = named(leader.node.name);
  if (rival.chainId !== leader.chainId) {
    const words = {
      problem: `It has the chain id ${rival.chainId}, and ${other} has ${leader.chainId}`,
      fix: "Check the URL and the node's genesis",
    };
    return errorFinding("OTHER_CHAIN", words, rival.node.name);
  }
  const number = await firstDifference(rival, leader);
  if (number === 0) {
    const words = {
      problem: `It has another genesis block than ${other}`,
      fix: "Give it the same file, and empty its data folder",
    };
    return errorFinding("OTHER_CHAIN", words, rival.node.name);
  }
  const words = {
    problem: `Its block ${number} is not that of ${other}. Blocks are final, so one side has other transitions or was started afresh`,
    fix: "Compare their genesis files, and resync the side that is wrong",
  };
  return errorFinding("CHAIN_FORKED", words, rival.node.name);
}

/** @param expected Ascending: what the header or the contract gives for this node's head. */
export async function compareValidators(
  { node, head }: NodeReading,
  expected: readonly Address[],
): Promise<Finding[]> {
  const stated = await askedOf(node, fetchContractValidators(node, head.number));
  if (stated === undefined || stated.join() === expected.join()) return [];
  const extra = stated.filter((address) => !expected.includes(address));
  const lacking = expected.filter((address) => !stated.includes(address));
  const differences = [
    ...(extra.length > 0 ? [`also names ${formatList(extra)}`] : []),
    ...(lacking.length > 0 ? [`leaves out ${formatList(lacking)}`] : []),
  ];
  const words = {
    problem: `At block ${head.number} it ${differences.join(" and ") || "repeats other validators"}, unlike the chain`,
    fix: "Compare its genesis and transitions with those of the other nodes",
  };
  return [errorFinding("VALIDATORS_DIFFER", words, node.name)];
}

async function hashAt({ node, head }: NodeReading, number: number): Promise<Hex | undefined> {
  return number === head.number ? head.hash : (await askedOf(node, fetchHeader(node, number))).statedHash;
}

async function firstDifference(a: NodeReading, b: NodeReading): Promise<number> {
  let [low, high] = [0, Math.min(a.head.number, b.head.number)];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    const [ours, theirs] = await Promise.all([hashAt(a, middle), hashAt(b, middle)]);
    if (ours === theirs) low = middle + 1;
    else high = middle;
  }
  return low;
}
