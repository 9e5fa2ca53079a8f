/** Each node's own files, except its private key. */
import { isIP } from "node:net";

import { GENESIS_FILE, nodePaths } from "./layout";
import type { Network, NetworkFile, NetworkNode } from "./model";

type Options = Readonly<Record<string, string | number | bigint | boolean | readonly string[] | undefined>>;

const LOOPBACK = "127.0.0.1";

export function nodeFiles(network: Network): NetworkFile[] {
  const permissions = permissionsOf(network);
  return network.nodes.flatMap((node) => {
    const paths = nodePaths(node.name);
    const peers = network.nodes.filter((peer) => peer !== node).map(({ enode }) => `\n  "${enode}"`);
    return [
      {
        path: paths.config,
        content: configOf(network, node, BigInt(network.chain.gasLimit)),
        formerContent: configOf(network, node),
      },
      { path: paths.publicKey, content: node.publicKey },
      { path: paths.staticNodes, content: `[${peers.join(",")}\n]\n` },
      ...(permissions === "" ? [] : [{ path: paths.permissions, content: permissions }]),
    ];
  });
}

/** It names no other node but the bootnodes, so that adding one leaves it, and any edits to it, alone. */
function configOf(network: Network, node: NetworkNode, targetGasLimit?: bigint): string {
  const { chain, permissions } = network;
  const bootnodes = network.nodes.filter(({ role }) => role === "bootnode");
  const usesDns = network.hosts.some(({ address }) => isIP(address) === 0) || undefined;
  const apis = ["ETH", "NET", "WEB3"];
  const isRpc = node.role === "rpc";
  const sections: [comment: string, options: Options][] = [
    [
      `Node ${node.name} of ${network.name}. Start it in this folder: besu --config-file=config.toml`,
      {
        "data-path": "data",
        "genesis-file": `../../${GENESIS_FILE}`,
        // Besu would otherwise wait for five peers before it catches up.
        "sync-min-peers": 1,
      },
    ],
    [
      "Peers. data/static-nodes.json lists every other node.",
      {
        // Besu refuses a DNS name here. Static nodes are dialled by name, and do not need it.
        "p2p-host": isIP(node.p2pHost) === 0 ? undefined : node.p2pHost,
        "p2p-interface": interfaceFor(node.p2pHost),
        "p2p-port": node.ports.p2p,
        // In a container, the default would advertise an address of its own choosing.
        "nat-method": "NONE",
        "discovery-enabled": bootnodes.length > 0,
        bootnodes:
          bootnodes.length > 0
            ? bootnodes.filter((each) => each !== node).map(({ enode }) => enode)
            : undefined,
        "Xdns-enabled": usesDns,
        "Xdns-update-enabled": usesDns,
      },
    ],
    [
      "JSON-RPC has no authentication, and whoever reaches a validator's can cast its votes. Keep it private.",
      {
        "rpc-http-enabled": true,
        "rpc-http-host": LOOPBACK,
        "rpc-http-port": node.ports.rpc,
        "rpc-http-api": [...apis, chain.consensus === "qbft" ? "QBFT" : "IBFT"],
        ...(isRpc && {
          "rpc-ws-enabled": true,
          "rpc-ws-host": LOOPBACK,
          "rpc-ws-port": node.ports.ws,
          "rpc-ws-api": apis,
          "revert-reason-enabled": true,
        }),
        "host-allowlist": [...new Set(["localhost", LOOPBACK, node.p2pHost, node.name])],
      },
    ],
    [
      "Metrics for Prometheus.",
      { "metrics-enabled": true, "metrics-host": LOOPBACK, "metrics-port": node.ports.metrics },
    ],
    [
      chain.fees === "free"
        ? "Gas is free, and an account with no ether may send transactions. Keep these the same on every node."
        : "In wei. Keep it the same on every node.",
      {
        "min-gas-price": chain.minGasPriceWei,
        "tx-pool-enable-balance-check": chain.fees === "free" ? false : undefined,
      },
    ],
    [
      "Each proposer moves the gas limit towards its own target. Keep it the same on every node.",
      { "target-gas-limit": targetGasLimit },
    ],
    [
      "The lists are in data/permissions_config.toml.",
      {
        "permissions-nodes-config-file-enabled": permissions.nodes || undefined,
        "permissions-accounts-config-file-enabled": permissions.accounts && true,
      },
    ],
  ];
  return sections
    .map(([comment, options]) => [comment, formatOptions(options)])
    .flatMap(([comment = "", lines = ""]) => (lines === "" ? [] : `# ${comment}\n${lines}`))
    .join("\n");
}

/** Besu's default listens on every IPv4 address. */
function interfaceFor(p2pHost: string): string | undefined {
  if (p2pHost === LOOPBACK || p2pHost === "::1") return p2pHost;
  return isIP(p2pHost) === 6 ? "::" : undefined;
}

function permissionsOf({ permissions, nodes }: Network): string {
  return formatOptions({
    "nodes-allowlist": permissions.nodes ? nodes.map(({ enode }) => enode) : undefined,
    "accounts-allowlist": permissions.accounts,
  });
}

/** For ASCII text, JSON's spelling of a value is also TOML's. */
function formatOptions(options: Options): string {
  const lines = Object.entries(options).flatMap(([key, value]) => {
    if (value === undefined) return [];
    if (typeof value === "bigint") return `${key} = ${value}\n`;
    const line = JSON.stringify(value).replaceAll('","', '", "');
    return `${key} = ${line.length > 80 ? JSON.stringify(value, null, 2) : line}\n`;
  });
  return lines.join("");
}
