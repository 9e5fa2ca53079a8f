/** The defaults of Besu's options, and the variables that set them. */
import { OPTIONS } from "../../consensus/rules/releases/options";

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
  ["tx-pool", "SEQUENCED"],
]);

/** @example variableOf("p2p-port") // "BESU_P2P_PORT" */
export function variableOf(name: string): string {
  return `BESU_${name.replaceAll("-", "_").toUpperCase()}`;
}

/** The name behind each variable, of present and removed options alike. */
export const NAMES_BY_VARIABLE: ReadonlyMap<string, string> = new Map(
  [...OPTIONS.keys()].map((name) => [variableOf(name), name]),
);
