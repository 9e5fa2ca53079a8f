/** Finding out whose node a URL leads to, and whether it is on this chain and in sync. */
import { type Address, parseAddress } from "../../base/address";
import { type Words, wordsOf } from "../../base/words";
import { readQuantity } from "../../consensus/header-json";
import { judgeChain, judgeSync } from "../doctor/agreement";
import { type Outcome, worstOf } from "../doctor/check";
import { type NodeFacts, WOULD_TELL } from "../doctor/facts";
import { surveyNodes } from "../doctor/survey";
import { NodeError } from "../endpoint";
import { fetchHeadNumber } from "../node-reads";
import { isSimulator } from "../own-node";
import type { RpcClient } from "../rpc-client";

/** Either the validator that the node is ready to be, or why it is not. */
export type Probe =
  | { readonly validator: Address }
  | { readonly fault: Words; /** Whose it says that it is. */ readonly of?: Address | undefined };

/** A node that the operator has named as one validator's own. */
export interface Candidate extends NodeFacts {
  /** Whether it is `/validators/ADDRESS` of quorate's node, where all validators are one process with no peers. */
  readonly isShared?: boolean;
}

const IDENTITY_LOOKS = 4;

/** Adds to a survey's facts what matters only where a URL is to stand for a single validator. */
export async function asCandidate(node: RpcClient, facts: NodeFacts): Promise<Candidate> {
  const { head, name, askedAt } = facts;
  if (head === undefined) return facts;
  try {
    const [coinbase, newest] = await Promise.all([
      node.tryCall("eth_coinbase"),
      node.tryCall("eth_blockNumber"),
    ]);
    if (!(await isOneNode(node))) {
      const fix = "Give the node's own URL, and not that of a load balancer";
      return { name, askedAt, failure: { problem: `${name} leads to more than one node`, fix } };
    }
    const miner = parseAddress(String(coinbase));
    return {
      ...facts,
      address: facts.address ?? miner,
      // While Besu syncs, "latest" is the newest block that it has fetched, and not the newest that it has run.
      head: { ...head, number: Math.min(head.number, Number(readQuantity(newest) ?? head.number)) },
      isShared: isSimulator(facts.client) && miner !== undefined,
    };
  } catch (error) {
    if (error instanceof NodeError) return { name, askedAt, failure: wordsOf(error) };
    throw error;
  }
}

/** A vote that went through a load balancer would stay on whichever node it reached. */
async function isOneNode(node: RpcClient): Promise<boolean> {
  for (const method of ["net_enode", "istanbul_nodeAddress", "eth_coinbase"]) {
    const identity = await node.tryCall(method);
    if (identity === undefined) continue;
    for (let looks = 1; looks < IDENTITY_LOOKS; looks++)
      if ((await node.tryCall(method)) !== identity) return false;
    break;
  }
  return true;
}

/** @param head The chain's newest block before the nodes were asked, since more come meanwhile. */
export function judgeFollowing(node: NodeFacts, own: NodeFacts, head: number): Outcome {
  const leader = { ...own, head: own.head && { ...own.head, number: head } };
  return worstOf(judgeChain(node, own), judgeSync(node, leader));
}

/** @param own The node that the chain is read from. */
export function probeOf(node: NodeFacts, own: NodeFacts, head: number): Probe {
  const outcome = judgeFollowing(node, own, head);
  if (outcome.result !== "right") return { fault: wordsOf(outcome), of: node.address };
  if (node.address) return { validator: node.address };
  const fix = isSimulator(node.client)
    ? "It is quorate's node, which speaks for all validators: add /validators/ADDRESS to its URL"
    : WOULD_TELL.address;
  return { fault: { problem: `${node.name} does not say whose node it is`, fix } };
}

/** @param rpc A node that is known to be on the chain. */
export async function probeNode(rpc: RpcClient, node: RpcClient): Promise<Probe> {
  const head = await fetchHeadNumber(rpc);
  const [own, facts] = await surveyNodes([rpc, node].map((one) => ({ node: one })));
  if (!own || !facts) throw new RangeError("The survey has left out a node.");
  return probeOf(await asCandidate(node, { ...facts, name: node.name }), { ...own, name: rpc.name }, head);
}
