/** What is known of one node. It is plain JSON, so that a member's report can hold it. */
import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { Words } from "../../base/words";
import type { Fork } from "../../consensus/forks";
import type { Release } from "../../consensus/rules/releases/release";

/** One of the three stages in an answer to `eth_config`. */
export interface ForkStage {
  /** A time, or a block number for a fork before Shanghai. */
  readonly activationTime: number;
  /** A checksum of block 0 and of when each later fork begins. It does not tell which forks those are. */
  readonly forkId: Hex;
  /** A digest of the stage's precompiles, system contracts and blob schedule. */
  readonly rules: Hex;
  /** The newest fork that has left a mark on those. Shanghai leaves none. */
  readonly atLeast?: Fork | undefined;
}

export interface ForkStages {
  readonly current: ForkStage;
  readonly next?: ForkStage | undefined;
  readonly last?: ForkStage | undefined;
}

/** What recent blocks show of a validator. All but `presence` come from the blocks that it proposed. */
export interface BlockFacts {
  /** "missed" if its newest sign is a turn that gave no block. */
  readonly presence: "proposed" | "sealed" | "missed" | "unseen";
  readonly lastProposed?: number | undefined;
  readonly gasMove?: "raises" | "keeps" | "lowers" | undefined;
  /** Fields that an earlier header has, and its newest lacks. */
  readonly missingFields?: readonly string[] | undefined;
  /** The least time between one of its blocks and the next, if that is always well over the period. */
  readonly lateSeconds?: number | undefined;
}

/** Each is absent if it is not known. {@link WOULD_TELL} says what would show it. */
export interface Facts {
  /** The address of its node key, by which it validates. */
  readonly address?: Address | undefined;
  /** The host that it gives its peers. */
  readonly host?: string | undefined;
  readonly client?: string | undefined;
  readonly release?: Release | undefined;
  /** In decimal. */
  readonly chainId?: string | undefined;
  readonly genesisHash?: Hex | undefined;
  readonly forks?: ForkStages | undefined;
  /** The newest fork whose opcodes it ran when it was asked to. Prague has none, and shows as Cancun. */
  readonly opcodes?: Fork | undefined;
  readonly head?: { readonly number: number; readonly hash: Hex; readonly timestamp: number } | undefined;
  /** Its hashes by block number: at its own head, and at those of the other nodes that it has reached. */
  readonly hashes?: Readonly<Record<number, Hex>> | undefined;
  readonly isSyncing?: boolean | undefined;
  readonly peerCount?: number | undefined;
  /** The addresses of its peers' node keys, ascending. */
  readonly peers?: readonly Address[] | undefined;
  /** `max-peers`. */
  readonly peerLimit?: number | undefined;
  /** When its process started, in seconds since 1970. */
  readonly startedAt?: number | undefined;
  /** What `eth_gasPrice` suggests, in wei. The node's minimum is no higher. */
  readonly gasPrice?: string | undefined;
  /** `min-gas-price`, in wei. */
  readonly minGasPrice?: string | undefined;
  /** `target-gas-limit`, or "none". No method tells it: it comes from the node's files. */
  readonly gasTarget?: string | undefined;
  /** From its files too: those of its options that decide whether a release can work, in lower case. */
  readonly options?: Readonly<Record<string, string>> | undefined;
  /** What its genesis file has under `config`, by path. No method tells the engine's settings or the transitions. */
  readonly config?: Readonly<Record<string, string>> | undefined;
  /** Whether that file seems to have changed since the node was started. */
  readonly isConfigNewer?: boolean | undefined;
  /** Present for a validator, once recent blocks have been read. */
  readonly blocks?: BlockFacts | undefined;
}

export interface NodeFacts extends Facts {
  /** What people call it, or else the scheme, host and port of its URL. */
  readonly name: string;
  readonly member?: string | undefined;
  /** When the facts were true, in seconds since 1970. */
  readonly askedAt: number;
  /** Why it gave no usable answer. The only facts are then those that the caller gave. */
  readonly failure?: Words | undefined;
  /** The account that signed the report, if the facts come from one. */
  readonly reportedBy?: Address | undefined;
}

export const WOULD_TELL = {
  address: "Add NET to its rpc-http-api",
  release: "Add WEB3 to its rpc-http-api",
  forks: "Besu answers eth_config from 25.8.0 on, in the ETH API",
  opcodes: "Let it answer eth_call",
  peerCount: "Add NET to its rpc-http-api",
  peers: "Add ADMIN to the rpc-http-api of one end of each link, so that admin_peers names the peers",
  minGasPrice: "Give the URL of its metrics or the network's folder, or add MINER to its rpc-http-api",
  gasTarget: "Give the network's folder, or wait until it has proposed a block",
  config: "Give the network's folder, or a report that its member made with the node's genesis file",
} as const satisfies Partial<Record<keyof Facts, string>>;

/** Why a fact of a node is not known, and what would tell it. */
export function whyUnknown(node: NodeFacts, fact: keyof typeof WOULD_TELL, noun: string): Words {
  return node.failure ?? { problem: `${node.name} does not show ${noun}`, fix: WOULD_TELL[fact] };
}

/** A later source overrides an earlier one, where it knows. */
export function withFacts(
  node: NodeFacts,
  ...sources: readonly (Partial<NodeFacts> | undefined)[]
): NodeFacts {
  const entries = [node, ...sources].flatMap((source) => Object.entries<unknown>({ ...source }));
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as unknown as NodeFacts;
}
