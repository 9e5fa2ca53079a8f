/** A small, good sample of each kind of file that a network is made from or checked by. */
import { readFileSync } from "node:fs";
import path from "node:path";

import { enode, FOUR, genesisText, KEYS } from "../network/check/folders";
import { ROOT } from "./cli";

const example = (name: string): string => readFileSync(path.join(ROOT, "examples", name), "utf8");

export const NETWORK = example("network/consortium.yaml");
export const BLOCKCHAIN_CONFIG = example("network/blockchain-config.json");
export const CRYPTOGEN = example("organisations/crypto-config.yaml");
export const TEMPLATE = example("templates/four-validators.json");

export const SMALL_NETWORK = `mode: header
blockPeriod: 2s
gasLimit: 30000000
subnet: 10.9.0.0/24
ports: { base: 20000, band: 1 }
validators:
  - { name: alpha, ports: { p2p: 30303 } }
rpcNodes: 1
accounts:
  "${KEYS[4]!.address}": 1 ether
alloc:
  "${KEYS[5]!.address}": { balance: 1, code: "0x00", storage: { "0x01": "0x02" } }
permissions: { nodes: true, accounts: ["${KEYS[4]!.address}"] }
`;

const AUTHORITY = `-----BEGIN CERTIFICATE-----
MIIBoDCCAUagAwIBAgIRAY2ggKk+HY/5Ebm7/BzcL7wwCgYIKoZIzj0EAwIwLjEO
MAwGA1UECgwFTm9ydGgxHDAaBgNVBAMME05vcnRoIG9wZXJhdGlvbnMgQ0EwHhcN
MjYxMjI0MTAxNzAyWhcNMzYxMjIxMTAxNzAyWjAuMQ4wDAYDVQQKDAVOb3J0aDEc
MBoGA1UEAwwTTm9ydGggb3BlcmF0aW9ucyBDQTBZMBMGByqGSM49AgEGCCqGSM49
AwEHA0IABA6+O1Q3dOuXOjHlQXb49JaiAG86q6WsX9YZiBWaILBoom5mIb7f2YR7
K7Uo6O5y3O2OPrfJPnikPjpR1OcuYhWjRTBDMBIGA1UdEwEB/wQIMAYBAf8CAQAw
DgYDVR0PAQH/BAQDAgEGMB0GA1UdDgQWBBTk/5enuvTuaYqItwVNCJ+vB5Az+DAK
BggqhkjOPQQDAgNIADBFAiATzRDZKYyJMLgeoWR83FJYVivTAziwMcBEV/6Qd05W
8gIhAID4NylBezZT2rkv2BIp4h+0mEA+yE00MVSiSzl2Wjze
-----END CERTIFICATE-----
`;

export const ORGANISATION = JSON.stringify(
  {
    format: "quorate-organisation",
    version: 1,
    name: "North",
    members: [{ name: "admin", account: KEYS[4]!.address, roles: ["admin"] }],
    policies: { Admins: "OR('North.admin')" },
    nodes: [
      {
        name: "north-validator1",
        role: "validator",
        publicKey: `0x${KEYS[0]!.id}`,
        nodeAddress: KEYS[0]!.address,
        account: KEYS[4]!.address,
        host: "north.example.com",
      },
    ],
    tlsAuthority: AUTHORITY,
  },
  null,
  1,
);

export const BINDINGS = `north: { publicKey: 0x${KEYS[0]!.id} }
south: { ethereumAddress: ${KEYS[1]!.address} }
east: ${KEYS[2]!.address}
west: ${KEYS[3]!.address}
treasury: ${KEYS[4]!.address}
chainId: 4040
`;

export const INVENTORY = `all:
  vars: { besu_network: trade, ansible_user: ops }
  children:
    besu_validators:
      hosts:
        alpha: { ansible_host: 203.0.113.11, besu_p2p_port: 30303 }
        beta: { ansible_host: 203.0.113.12, besu_machine: south }
    org_North:
      hosts: { alpha: }
`;

/** What the service mounts, apart from the rest, so that damage cannot lead a reader out of the folder. */
export const COMPOSE_MOUNTS = `services:
  node:
    build: .
    volumes: ["./node:/opt/node"]
`;

/** The files of one node in a container. `compose.yaml` follows {@link COMPOSE_MOUNTS}. */
export const CONTAINER_FILES = {
  "compose.yaml": `    environment:
      - BESU_LOGGING=\${LEVEL:-INFO}
      - NAME=$NAME
    command: --rpc-http-enabled --rpc-http-port=\${PORT}
    ports: ["127.0.0.1:8545:8545/tcp", { target: 30303, published: 30303 }]
    networks: { chain: { ipv4_address: 172.20.0.10 } }
networks:
  chain: { ipam: { config: [{ subnet: 172.20.0.0/24 }] } }
`,
  ".env": `PORT=8545\nexport NAME="a \${PORT}" # a comment\n`,
  Dockerfile: `ARG TAG=25.7.0\nFROM hyperledger/besu:\${TAG}\nENV HOME=/opt/node \\\n  ROLE="validator"\nWORKDIR /opt/node\nENTRYPOINT ["sh", "/opt/node/start.sh"]\n`,
  "node/start.sh": `#!/bin/sh
IP=$(hostname -i | cut -d' ' -f1)
if [ -n "$NAME" ]; then cd "\${HOME:-/opt}"; fi
cat <<END
text
END
exec besu --config-file=config.toml \\
  --p2p-host="$IP" "$@" 2>&1
`,
  "node/config.toml": `data-path="/opt/node"
genesis-file="/opt/node/genesis.json"
p2p-port=30303
rpc-http-api=["ETH", "QBFT"]
min-gas-price=0
permissions-accounts-config-file-enabled=true
bootnodes=["${enode(1, "172.20.0.11:30303")}"]
`,
  "node/permissions_config.toml": `accounts-allowlist=["${KEYS[4]!.address}"]\n`,
  "node/static-nodes.json": `["${enode(1, "[2001:db8::1]:30303?discport=0")}"]\n`,
  "node/key": KEYS[0]!.privateKey,
  "node/genesis.json": genesisText({}, FOUR.slice(0, 1)),
};
