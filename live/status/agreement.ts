/** Which nodes are on the same chain, and name the same validators. */
import type { Address } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { errorFinding, type Finding } from "../../base/findings";
import { formatList } from "../../base/format-list";
import type { Hex } from "../../base/hex";
import { NodeError } from "../endpoint";
import { fetchContractValidators, fetchHeader } from "../node-reads";
import type { Sighting, WatchedNode } from "./watched-node";

/** Nodes on one chain, the most advanced first. */
export type Camp = [leader: Sighting, ...others: Sighting[]];

/** A node failed part of the way through a poll, which starts again without it. */
export class NodeLost extends Error {
  constructor(
    readonly node: WatchedNode,
    readonly reason: NodeError,
  ) {
    super(reason.message);
  }
}

/** Lays a `NodeError` from `work` at this node's door. */
export async function from<T>(node: WatchedNode, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    throw error instanceof NodeError ? new NodeLost(node, error) : error;
  }
}

/** The largest camp comes first, and of equal ones the most advanced. */
export async function sortIntoCamps(sightings: readonly Sighting[]): Promise<Camp[]> {
  const camps: Camp[] = [];
  for (const sighting of sightings.toSorted((a, b) => b.head.number - a.head.number)) {
    const { chainId, head } = sighting;
    const hashes = await Promise.all(camps.map(([leader]) => hashAt(leader, head.number)));
    const camp = camps.find(([leader], index) => leader.chainId === chainId && hashes[index] === head.hash);
    if (camp) camp.push(sighting);
    else camps.push([sighting]);
  }
  return camps.sort((a, b) => b.length - a.length);
}

export async function describeRival(rival: Sighting, leader: Sighting): Promise<Finding> {
  const other = leader.node.name;
  if (rival.chainId !== leader.chainId) {
    const words = {
      problem: `It has the chain id ${rival.chainId}, and ${other} has ${leader.chainId}`,
      fix: "Check the URL and the node's genesis",
    };
    return errorFinding("OTHER_CHAIN", words, rival.node.name);
  }
  const number = await firstDifference(rival, leader);
  const [code, message]: [Code, string] =
    number === 0
      ? [
          "OTHER_CHAIN",
          `It has another genesis block than ${other}. Give it the same file, and empty its data folder.`,
        ]
      : [
          "CHAIN_FORKED",
          `Its block ${number} is not that of ${other}. Blocks are final, so one side has other transitions or was started afresh: compare their genesis files, and resync the side that is wrong.`,
        ];
  return errorFinding(code, { problem: message }, rival.node.name);
}

/** @param expected Ascending: what the header or the contract gives for this node's head. */
export async function compareValidators(
  { node, head }: Sighting,
  expected: readonly Address[],
): Promise<Finding[]> {
  const stated = await from(node, fetchContractValidators(node, head.number));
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

async function hashAt({ node, head }: Sighting, number: number): Promise<Hex | undefined> {
  return number === head.number ? head.hash : (await from(node, fetchHeader(node, number))).statedHash;
}

async function firstDifference(a: Sighting, b: Sighting): Promise<number> {
  let [low, high] = [0, Math.min(a.head.number, b.head.number)];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    const [ours, theirs] = await Promise.all([hashAt(a, middle), hashAt(b, middle)]);
    if (ours === theirs) low = middle + 1;
    else high = middle;
  }
  return low;
}
