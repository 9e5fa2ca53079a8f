/**
 * A network with everything decided. It is plain JSON and holds no secret; `network.lock.json` keeps it.
 *
 * A node runs with its own folder as the working directory: `cd nodes/NAME && besu --config-file=config.toml`. Its
 * configuration names `data` and `../../genesis.json`, so a container or a remote host keeps that same tree. It binds
 * RPC, WebSocket and metrics to 127.0.0.1. A container with a network of its own widens them with `BESU_RPC_HTTP_HOST`,
 * `BESU_RPC_WS_HOST` and `BESU_METRICS_HOST`, and publishes each port under the same number.
 */
import type { Address } from "../base/address";
import type { Hex } from "../base/hex";
import type { Fork } from "../consensus/forks";
import type { BftEngine } from "../consensus/settings";
import type { Requirements } from "../genesis/build/requirements";
import type { FeePolicy } from "../genesis/build/settings";

/** Every name in it matches `[A-Za-z0-9][A-Za-z0-9._-]*`, and no two of a kind differ only in letter case. */
export interface Network {
  readonly name: string;
  readonly chain: NetworkChain;
  readonly genesisHash: Hex;
  readonly requirements: Requirements;
  /** The validators of block 0, in the genesis's order. They stay the same as nodes come and go. */
  readonly genesisValidators: readonly GenesisValidator[];
  readonly organisations: readonly string[];
  /** None if the nodes are containers on one machine. */
  readonly hosts: readonly NetworkHost[];
  /** Present exactly when there are no hosts. Nodes take its addresses from the 11th on; the 2nd to 10th are for other services. */
  readonly subnet?: string;
  /** Ports at the top of the band that no node is given, for services beside the nodes. */
  readonly servicePorts: { readonly prometheus: number; readonly grafana: number; readonly monitor: number };
  /** Validators, then RPC nodes, then bootnodes. */
  readonly nodes: readonly NetworkNode[];
  /** Those whose keys were made in this folder. */
  readonly accounts: readonly NetworkAccount[];
  /** `accounts` is absent if anybody may send transactions. */
  readonly permissions: { readonly nodes: boolean; readonly accounts?: readonly Address[] };
}

export interface NetworkChain {
  readonly chainId: number;
  readonly consensus: BftEngine;
  readonly fork: Fork;
  /** The validator contract's. Absent in header mode. */
  readonly contractAddress?: Address;
  /** Present if that is ConsortiumValidators, and not the allowlist. Validators then have no `account`. */
  readonly validatorContract?: "consortium";
  readonly policyOwnerAddress?: Address;
  readonly blockPeriodSeconds: number;
  readonly requestTimeoutSeconds: number;
  readonly epochLength: number;
  /** In decimal. */
  readonly gasLimit: string;
  readonly fees: FeePolicy;
  /** Of block 0, in decimal. Absent before London. */
  readonly baseFeeWei?: string;
  /** Every node's `min-gas-price`: 0 if gas is free. */
  readonly minGasPriceWei: number;
}

export interface GenesisValidator {
  /** Its node's, if the network has that node. */
  readonly name: string;
  readonly address: Address;
  readonly organisation?: string;
  /** The allowlist member that runs it. Absent in header mode. */
  readonly account?: Address;
}

export interface NetworkHost {
  readonly name: string;
  /** An IP address (IPv6 without brackets) or a DNS name. */
  readonly address: string;
  readonly user?: string;
  readonly organisation?: string;
}

export type NodeRole = "validator" | "rpc" | "bootnode";

/** P2P is TCP and UDP. Every node serves HTTP RPC and metrics; only RPC nodes serve WebSocket. */
export interface NodePorts {
  readonly p2p: number;
  readonly rpc: number;
  readonly ws: number;
  readonly metrics: number;
}

export interface NetworkNode {
  readonly name: string;
  /** A validator that is not among `genesisValidators` has to be admitted on the running chain. */
  readonly role: NodeRole;
  readonly organisation?: string;
  /** A host's name. Absent if the network has no hosts. */
  readonly host?: string;
  /** Where other nodes reach it: its host's address, or its container's fixed address in the subnet. */
  readonly p2pHost: string;
  readonly ports: NodePorts;
  readonly address: Address;
  /** 64 bytes. */
  readonly publicKey: Hex;
  readonly enode: string;
  /** False if only its public key is known, and its owner puts the private one in place. */
  readonly hasKey: boolean;
  /** Of a validator in contract mode: the allowlist member that runs it. */
  readonly account?: Address;
  /** Of a validator that is to join a ConsortiumValidators contract: its key's proof, if that could be had. */
  readonly proof?: Hex;
}

export interface NetworkAccount {
  readonly name: string;
  readonly address: Address;
  /** From the network's folder. */
  readonly file: string;
  /** Whether the file is an encrypted keystore, and not one line of `0x` and 64 digits. */
  readonly isEncrypted: boolean;
}

export interface NetworkFile {
  /** From the network's folder, with `/`. */
  readonly path: string;
  readonly content: string;
  /** What an earlier release generated in its place. An edit of that is kept, like an edit of `content`. */
  readonly formerContent?: string;
  /** Whether a file that the user has put there stays, with nothing said. */
  readonly isOnlyDefault?: boolean;
  /** Default 0o644. */
  readonly mode?: number;
}

/** Gives files that follow from the network alone. The same network gives the same bytes. */
export type NetworkWriter = (network: Network) => NetworkFile[];
