/** Finding out whose node a URL leads to, and whether it is ready to validate. */
import { type Address, parseAddress, publicKeyToAddress } from "../../base/address";
import { hexToBytes, toQuantity } from "../../base/hex";
import type { Words } from "../../base/words";
import { NodeError } from "../endpoint";
import { fetchHeadNumber, fetchQuantity } from "../node-reads";
import { isSimulator } from "../own-node";
import type { RpcClient } from "../rpc-client";

/** Either the validator that the node is ready to be, or why it is not. */
export type Probe = { readonly validator: Address } | { readonly fault: Words };

/** Blocks come while the two nodes are asked. */
const MOST_BLOCKS_BEHIND = 2;
const IDENTITY_LOOKS = 4;

/** The address of a node's key, from the first method that it offers. */
async function identifyNode(node: RpcClient): Promise<Address | undefined> {
  // Not `id`, which is the public key on Besu and its hash on GoQuorum.
  const info = (await node.tryCall("admin_nodeInfo")) as { enode?: unknown } | null | undefined;
  return (
    addressOfEnode(info?.enode) ??
    addressOfEnode(await node.tryCall("net_enode")) ??
    parseAddress(String(await node.tryCall("istanbul_nodeAddress"))) ??
    parseAddress(String(await node.tryCall("eth_coinbase")))
  );
}

/** @param rpc A node that is known to be on the chain. */
export async function probeNode(rpc: RpcClient, node: RpcClient): Promise<Probe> {
  const head = await fetchHeadNumber(rpc);
  try {
    const fault = await findFault(rpc, node, head);
    if (fault !== undefined) return { fault };
    const validator = await identifyNode(node);
    if (validator && (await isAlways(validator, node))) return { validator };
    if (validator)
      return {
        fault: {
          problem: `${node.name} leads to more than one node`,
          fix: "Give the node's own URL, and not that of a load balancer",
        },
      };
    const fix = isSimulator(await node.tryCall("web3_clientVersion"))
      ? "It is quorate's node, which speaks for all validators: add /validators/ADDRESS to its URL"
      : "Enable its NET API";
    return { fault: { problem: `${node.name} does not say whose node it is`, fix } };
  } catch (error) {
    if (error instanceof NodeError) return { fault: error };
    throw error;
  }
}

/** A vote that went through a load balancer would stay on whichever node it reached. */
async function isAlways(validator: Address, node: RpcClient): Promise<boolean> {
  for (let looks = 1; looks < IDENTITY_LOOKS; looks++)
    if ((await identifyNode(node)) !== validator) return false;
  return true;
}

async function findFault(rpc: RpcClient, node: RpcClient, head: number): Promise<Words | undefined> {
  const agreeOn = async (number: number): Promise<boolean> => {
    const [ours, theirs] = await Promise.all([hashOf(rpc, number), hashOf(node, number)]);
    return ours === theirs;
  };
  const [chainId, theirChainId, theirHead, syncing] = await Promise.all([
    fetchQuantity(rpc, "eth_chainId"),
    fetchQuantity(node, "eth_chainId"),
    fetchHeadNumber(node),
    node.tryCall("eth_syncing"),
  ]);
  // The chain id is no part of block 0's hash.
  if (chainId !== theirChainId || !(await agreeOn(0)))
    return { problem: `${node.name} has another genesis`, fix: "Start it with this chain's file" };
  if (syncing || head - theirHead > MOST_BLOCKS_BEHIND)
    return {
      problem: `${node.name} is not in sync: it is at block ${theirHead}, and the chain at ${head}`,
      fix: "Let it catch up",
    };
  const common = Math.min(head, theirHead);
  return (await agreeOn(common))
    ? undefined
    : {
        problem: `${node.name} has another block ${common}, so it is on a chain of its own`,
        fix: "Check its peers",
      };
}

async function hashOf(rpc: RpcClient, number: number): Promise<string> {
  const block = (await rpc.call("eth_getBlockByNumber", toQuantity(number), false)) as {
    hash?: unknown;
  } | null;
  if (typeof block?.hash !== "string") throw rpc.badAnswer("eth_getBlockByNumber");
  return block.hash.toLowerCase();
}

function addressOfEnode(enode: unknown): Address | undefined {
  const digits = typeof enode === "string" ? /^enode:\/\/([0-9a-f]{128})@/i.exec(enode)?.[1] : undefined;
  return digits === undefined ? undefined : publicKeyToAddress(hexToBytes(`0x${digits}`));
}
