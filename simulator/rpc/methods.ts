import { bftMethods } from "./bft";
import { blockMethods } from "./blocks";
import { callMethods } from "./call";
import { cheatMethods } from "./cheats";
import type { Methods, RpcContext } from "./context";
import { feeMethods } from "./fees";
import { filterMethods } from "./filters";
import { identityMethods } from "./identity";
import { istanbulMethods } from "./istanbul";
import { miningMethods } from "./mining";
import { sendMethods } from "./send";
import { signMethods } from "./sign";
import { stateMethods } from "./state";

const GROUPS = [
  identityMethods,
  blockMethods,
  stateMethods,
  callMethods,
  sendMethods,
  signMethods,
  feeMethods,
  filterMethods,
  miningMethods,
  cheatMethods,
  bftMethods,
  istanbulMethods,
];

export function createMethods(context: RpcContext): ReadonlyMap<string, Methods[string]> {
  return new Map(GROUPS.flatMap((group) => Object.entries(group(context))));
}

const READS = /^(net_|web3_|eth_(accounts|blockNumber|call|chainId|syncing|get(?!Filter)\w+)$)/;

/** Whether a request changes nothing and leaves the node's own EVM alone, which the pending block would need. */
export function isRead(method: string, params: readonly unknown[]): boolean {
  return READS.test(method) && !params.includes("pending");
}
