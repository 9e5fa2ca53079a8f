import type { Network, NetworkNode } from "../model";

/** The node that clients are pointed at: an RPC node if there is one. */
export function clientNode({ nodes }: Network): NetworkNode {
  const node = nodes.find(({ role }) => role === "rpc") ?? nodes[0];
  if (node === undefined) throw new Error("A network has at least one node.");
  return node;
}

/** As seen from the node's own machine. */
export function rpcUrl({ ports }: NetworkNode): string {
  return `http://127.0.0.1:${ports.rpc}`;
}
