/** A run of real nodes, as `--record` writes it and the tests replay it. It holds only stand-in keys and addresses. */
import type { Address } from "../base/address";
import type { Hex } from "../base/hex";
import type { JsonObject } from "../input/json";

export interface Recording {
  readonly format: 1;
  readonly name: string;
  readonly description: string;
  /** What `web3_clientVersion` answered. */
  readonly besu: string;
  /** Version 0. */
  readonly genesis: JsonObject;
  /** `head` is the last block when a node first started with the file. */
  readonly laterGeneses: readonly {
    readonly version: number;
    readonly head: number;
    readonly genesis: JsonObject;
    /** Present if it was not for every node. */
    readonly nodes?: readonly string[];
  }[];
  /** By the node's name. The names ascend as the addresses do. */
  readonly keys: Readonly<Record<string, RecordedKeys>>;
  readonly events: readonly RecordedEvent[];
  /** What `eth_getBlockByNumber(n, true)` answered, from block 0 on. */
  readonly blocks: readonly RecordedBlock[];
  /** The answer of `getValidatorsByBlockNumber` for each: in contract mode, the set for the block after it. */
  readonly validators: readonly RecordedSet[];
  /** Where the last block was read, and the version of the genesis that this node then had. */
  readonly readFrom: { readonly node: string; readonly genesis: number };
  readonly outcome: {
    readonly result: "lived" | "halted";
    readonly lastBlock: number;
    readonly observedUntil: number;
    readonly heads: Heads;
    readonly log: readonly { readonly node: string; readonly line: string }[];
    readonly blocksOmitted: number;
  };
}

export interface RecordedKeys {
  readonly address: Address;
  readonly privateKey: Hex;
  /** Of the node's member. */
  readonly account?: Address;
  readonly accountKey?: Hex;
}

export type RecordedSet = readonly Address[] | { readonly error: string };

/** The last block of each running node, by its name. */
export type Heads = Readonly<Record<string, number>>;

export interface RecordedBlock {
  readonly number: Hex;
  readonly hash: Hex;
  readonly timestamp: Hex;
  readonly miner: Address;
  readonly extraData: Hex;
  readonly stateRoot: Hex;
  readonly transactions: readonly { readonly hash: Hex }[];
}

/** `head` is the last block that had been seen, and `time` is in Unix seconds. */
export type RecordedEvent = Happening & { readonly head: number; readonly time: number };

export type Happening =
  | {
      readonly action: "start";
      readonly node: string;
      readonly genesis: number;
      readonly flags?: readonly string[];
    }
  /** It is up, and is not yet connected. */
  | { readonly action: "ready"; readonly node: string }
  | { readonly action: "stop"; readonly node: string; readonly signal: string }
  | { readonly action: "exited"; readonly node: string; readonly code: number | string }
  | {
      readonly action: "transaction";
      readonly from: string;
      readonly call: string;
      readonly hash: Hex;
      readonly raw: Hex;
    }
  | {
      readonly action: "vote";
      readonly node: string;
      readonly kind: "add" | "drop" | "discard";
      readonly subject: Address;
      readonly result: unknown;
    }
  /** Nodes that no group names form a group of their own. No groups heals it. */
  | { readonly action: "partition"; readonly groups: readonly (readonly string[])[] }
  /** Its data was deleted while it was stopped. */
  | { readonly action: "wipe"; readonly node: string }
  /** These pairs of nodes are never connected. */
  | { readonly action: "unlink"; readonly pairs: readonly (readonly [string, string])[] }
  /** Each message to or from the node takes this long. */
  | { readonly action: "slow"; readonly node: string; readonly seconds: number }
  /** The nodes that were started or parted have had time to connect and to catch up. */
  | { readonly action: "connected" }
  | { readonly action: "no-block"; readonly seconds: number; readonly heads: Heads };
