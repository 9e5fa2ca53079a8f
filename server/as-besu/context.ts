import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { Release } from "../../consensus/rules/releases/release";
import type { Block } from "../../simulator/block";
import type { Fleet } from "../../simulator/nodes/fleet";
import type { RpcContext } from "../../simulator/rpc/context";
import type { Logger } from "../logging/logging";
import { refuse } from "./errors";
import type { BlockNameOrHash } from "./params";

/** What Besu's methods work with. They run in the simulator's turn, as its own do. */
export interface BesuContext extends RpcContext {
  /** Runs the simulator's own method, with parameters that are already checked. */
  simulated(method: string, ...params: unknown[]): unknown;
  readonly release: Release;
  /** For how many blocks the node keeps the state, counting the head. */
  readonly stateBlocks: number;
  /** By transaction. Present if receipts show them. */
  readonly revertReasons: ReadonlyMap<Hex, Hex> | undefined;
  /** Present if only these may send transactions. */
  readonly allowedSenders: ReadonlySet<Address> | undefined;
  /** Present if it is one node of a network, and does not speak for all. */
  readonly place: NetworkPlace | undefined;
  readonly log: Logger;
}

export interface NetworkPlace {
  readonly fleet: Fleet;
  readonly address: Address;
  readonly isP2pEnabled: boolean;
  identityOf(address: Address): PeerIdentity;
}

/** What other nodes know a node by. */
export interface PeerIdentity {
  readonly publicKey: Hex;
  readonly host: string;
  readonly port: number;
  readonly hasDiscovery: boolean;
}

/** Besu has no pending block, so that is the head. Only proof of stake marks blocks as safe or finalized. */
export function blockNamed({ node: { chain } }: BesuContext, name: BlockNameOrHash): Block | undefined {
  if (typeof name === "object") return chain.blockWithHash(name.hash);
  if (typeof name === "number") return chain.blockAt(name);
  if (name === "safe" || name === "finalized") throw refuse("NO_FINALITY");
  return chain.head;
}

export function hasState({ node, stateBlocks }: BesuContext, block: Block): boolean {
  return node.chain.head.number - block.number < stateBlocks;
}
