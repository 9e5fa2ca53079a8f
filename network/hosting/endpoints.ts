import type { Network, NetworkHost, NetworkNode } from "../model";
import { machineAt } from "../names";

const BESU_RPC_PORT = 8545;

/** The node that clients are pointed at: an RPC node if there is one. */
export function clientNode({ nodes }: Network): NetworkNode {
  const node = nodes.find(({ role }) => role === "rpc") ?? nodes[0];
  if (node === undefined) throw new Error("This network has no node.");
  return node;
}

/** That node's, or Besu's default if all the nodes are run elsewhere. */
export function clientPort(network: Network): number {
  return network.nodes.length === 0 ? BESU_RPC_PORT : clientNode(network).ports.rpc;
}

/** As seen from that node's own machine. */
export function clientUrl(network: Network): string {
  return `http://127.0.0.1:${clientPort(network)}`;
}

/** The hosts that are not on loopback. With none, the whole network is meant for the machine that has its folder. */
export function otherMachinesOf({ hosts }: Network): NetworkHost[] {
  return hosts.filter(({ address }) => machineAt(address) !== "localhost");
}
