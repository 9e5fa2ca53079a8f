# yaml-language-server: $schema=../../network.schema.json
# Four organisations, each with a machine and a validator. Every key is made in one place, which suits a test network.
version: 2
name: settlement
chainId: 20260
blockPeriod: 5
fees: market

organisations: [North, East, South, West]
rules:
  validators: MAJORITY Admins
  membership: ALL Admins
  policies: ALL Admins

hosts:
  north: { address: 203.0.113.11, user: ops, organisation: North }
  east: { address: 203.0.113.12, user: ops, organisation: East }
  south: { address: 203.0.113.13, user: ops, organisation: South }
  west: { address: 203.0.113.14, user: ops, organisation: West }

validators: 4
rpcNodes:
  - { name: gateway, host: north, ports: { rpc: 8545 } }
bootnodes: 2

accounts:
  treasury: 1000000 ether
  "0x6ece7883734d5a1cce847b89a052f040103d2565": 100 ether

permissions: { nodes: true, accounts: true }
