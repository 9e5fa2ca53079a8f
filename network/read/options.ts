/** What is known of each of Besu's options. */
import type { Release } from "../../genesis/read/release";
import { ALIASES, LATER_GONE_BY, LATER_NAMES, NAMES_BY_TYPE, NAMES_GONE_BY } from "./option-names";

export type OptionType = keyof typeof NAMES_BY_TYPE;

export interface BesuOption {
  /** The first of its names. */
  readonly name: string;
  readonly type: OptionType;
}

function byName<Key extends string>(groups: Readonly<Record<Key, string>>): Map<string, Key> {
  const entries = Object.entries(groups) as [Key, string][];
  return new Map(
    entries.flatMap(([key, names]) => (names.match(/\S+/g) ?? []).map((name) => [name, key] as const)),
  );
}

const TYPES = byName(NAMES_BY_TYPE);

/** By every name, without the leading dashes. */
export const OPTIONS: ReadonlyMap<string, BesuOption> = new Map(
  [...TYPES].flatMap(([name, type]) => {
    const aliases = Object.keys(ALIASES).filter((alias) => ALIASES[alias] === name);
    return [name, ...aliases].map((each) => [each, { name, type }] as const);
  }),
);

/** The release that each is gone by. */
export const REMOVED_OPTIONS: ReadonlyMap<string, Release> = byName(NAMES_GONE_BY);

/** Those that came, and those that went, after the release that {@link OPTIONS} is of. */
export const LATER_OPTIONS: ReadonlySet<string> = new Set(LATER_NAMES.match(/\S+/g));
export const LATER_REMOVED_OPTIONS: ReadonlyMap<string, Release> = byName(LATER_GONE_BY);

export const RPC_APIS =
  "ETH DEBUG MINER NET PERM WEB3 ADMIN TXPOOL TRACE PLUGINS IBFT ENGINE QBFT TESTING".split(" ");
export const SYNC_MODES = ["FULL", "SNAP"];

/** The defaults that the checks need. A switch that is not here is off. */
export const DEFAULTS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    "p2p-enabled": "true",
    "discovery-enabled": "true",
    "p2p-host": "127.0.0.1",
    "p2p-interface": "0.0.0.0",
    "p2p-port": "30303",
    "rpc-http-host": "127.0.0.1",
    "rpc-http-port": "8545",
    "rpc-http-api": "ETH,NET,WEB3",
    "rpc-ws-host": "127.0.0.1",
    "rpc-ws-port": "8546",
    "rpc-ws-api": "ETH,NET,WEB3",
    "graphql-http-host": "127.0.0.1",
    "graphql-http-port": "8547",
    "metrics-host": "127.0.0.1",
    "metrics-port": "9545",
    "min-gas-price": "1000",
    "min-priority-fee": "0",
    "sync-mode": "FULL",
    "data-storage-format": "BONSAI",
  }),
);

/** What the profile ENTERPRISE, also called PRIVATE, changes among those. */
export const ENTERPRISE_DEFAULTS: ReadonlyMap<string, string> = new Map([
  ["min-gas-price", "0"],
  ["data-storage-format", "FOREST"],
]);

/** @example variableOf("p2p-port") // "BESU_P2P_PORT" */
export function variableOf(name: string): string {
  return `BESU_${name.replaceAll("-", "_").toUpperCase()}`;
}

/** The name behind each variable, of present and removed options alike. */
export const NAMES_BY_VARIABLE: ReadonlyMap<string, string> = new Map(
  [...REMOVED_OPTIONS.keys(), ...LATER_OPTIONS, ...OPTIONS.keys()].map((name) => [variableOf(name), name]),
);
