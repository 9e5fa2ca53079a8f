/** What a network file says. The file has these same keys, and `network.schema.json` describes them to editors. */
import type { Fork } from "../consensus/forks";
import type { ActionKind, Role } from "../consensus/policy/policy";
import type { BftEngine, ValidatorMode } from "../consensus/settings";
import type { FeePolicy } from "../genesis/build/settings";
import type { PredeployOptions } from "../genesis/predeploy/request";
import type { ValidatorLimits } from "../sets/consortium/membership";
import type { AllocJson } from "../sets/predeploy";
import type { NodePorts } from "./model";

/** Wei, or text with a unit: "100 ether". */
export type Amount = bigint | string;

/** With nothing given: four validators and one RPC node, on one machine. */
export interface NetworkDescription {
  /** Version 2 dates block 0 by default, and lets `rules` govern the validators. It gives another genesis hash. Default 1. */
  readonly version?: 1 | 2;
  /** Begins the names of containers and volumes. Default "besu", or "besu-BAND" outside band 0. */
  readonly name?: string;
  /** Default "qbft". */
  readonly consensus?: BftEngine;
  /** Default "contract". IBFT 2.0 has only "header". */
  readonly mode?: ValidatorMode;
  /** Default 1337. */
  readonly chainId?: number;
  /** Default "prague". */
  readonly fork?: Fork;
  /** In seconds. Default 2. */
  readonly blockPeriod?: number;
  /** In seconds. Default twice the block period. */
  readonly requestTimeout?: number;
  readonly epochLength?: number;
  readonly gasLimit?: number | bigint;
  /** Of block 0, in seconds since 1970. A file may give a date. Default 2026-01-01 in version 2, and otherwise 0. */
  readonly timestamp?: number;
  /** The one switch for the genesis, every node and the client. Default "free". */
  readonly fees?: FeePolicy;
  readonly baseFee?: Amount;
  readonly blockReward?: Amount;
  /** Of the validator contract. Default 0x…7777. */
  readonly contractAddress?: string;
  /**
   * Balances, each under an address or under a name, for which a key is made. If this is left out and the first
   * validators' keys are all made here, there is one, "deployer".
   */
  readonly accounts?: Readonly<Record<string, Amount>>;
  /** Further accounts, as a genesis file spells them. */
  readonly alloc?: Readonly<Record<string, AllocJson>>;
  /** Contracts whose constructors are run into the genesis, in order. */
  readonly predeploys?: readonly PredeployDescription[];
  readonly registry?: { readonly list: string; readonly owner?: string; readonly address?: string };
  readonly validatorConfig?: { readonly list?: string; readonly owner?: string };
  /** Besu's allowlists. `accounts: true` admits the accounts that this description names, and a list adds to them. */
  readonly permissions?: { readonly nodes?: boolean; readonly accounts?: boolean | readonly string[] };
  readonly ports?: Partial<PortBands>;
  /** Of the Compose network, when there are no hosts. Default 10.213.BAND.0/24. */
  readonly subnet?: string;
  /** Without any, the nodes are containers on one machine. Nodes that name no host are spread over them. */
  readonly hosts?: readonly HostDescription[];
  /** Text is a name or, if it ends in .json, .yaml or .yml, the path of a public file or of a cryptogen list. */
  readonly organisations?: readonly (string | OrganisationDescription)[];
  /** As in a consortium file. With these, or with any organisation's members or policies, a PolicyOwner is predeployed. */
  readonly rules?: Readonly<Partial<Record<ActionKind, string>>>;
  /** Of ConsortiumValidators, which a file of version 2 with `rules` has in place of the allowlist. */
  readonly validatorLimits?: Partial<ValidatorLimits>;
  /** Default 4, or none if the organisations' files bring their own. */
  readonly validators?: NodeList;
  /** Default 1, or none beside organisations' files. */
  readonly rpcNodes?: NodeList;
  /** Default 0: every node has the others as static nodes. */
  readonly bootnodes?: NodeList;
}

/** A count, which gives the names validator1, rpc1, bootnode1 and so on; or a list, in which text is a name. */
export type NodeList = number | readonly (string | NodeDescription)[];

/** Give at most one of `keyFile`, `publicKey` and `address`. With none, a key is made. */
export interface NodeDescription {
  readonly name: string;
  readonly organisation?: string;
  readonly host?: string;
  /** These win over the band's. */
  readonly ports?: Partial<NodePorts>;
  /** A private key to copy into the node's folder. */
  readonly keyFile?: string;
  /** 64 bytes. The node's folder is written without a key, for its owner to add. */
  readonly publicKey?: string;
  /** Of a validator that is run elsewhere. It is in the genesis, and has no folder. */
  readonly address?: string;
  /**
   * The allowlist member that runs this validator: an address, or "policy-owner". Default: a new account if the
   * node's private key is here, and otherwise the validator's own address.
   */
  readonly account?: string;
  /** Leaves a validator out of the genesis, to be admitted on the running chain. */
  readonly joinsLater?: boolean;
}

export interface HostDescription {
  readonly name: string;
  /** The IP address or DNS name at which other nodes reach it. */
  readonly address: string;
  /** For SSH. */
  readonly user?: string;
  /** Whose nodes it takes, when they name no host. */
  readonly organisation?: string;
}

export interface OrganisationDescription {
  readonly name: string;
  /** If a PolicyOwner is predeployed and none are given, one admin account is made. */
  readonly members?: readonly { readonly account: string; readonly roles?: readonly Role[] }[];
  /** Each rule under its name: `{ Admins: "OR('North.admin')" }`. */
  readonly policies?: Readonly<Record<string, string>>;
  /** Leaves it out of the genesis's PolicyOwner, to be admitted by a proposal. */
  readonly joinsLater?: boolean;
}

/** A node's ports start at `base + band × bandSize + slot × slotSize`. Slots are counted on each host. */
export interface PortBands {
  /** Default 17000. */
  readonly base: number;
  /** Default 0. Give each network on a host its own. */
  readonly band: number;
  /** Default 1000. */
  readonly bandSize: number;
  /** Default 5. */
  readonly slotSize: number;
}

export type PredeployDescription = Omit<PredeployOptions, "replace" | "onProgress">;
