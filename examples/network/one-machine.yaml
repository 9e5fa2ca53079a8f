# yaml-language-server: $schema=../../network.schema.json
# IBFT 2.0 in containers, in a band of its own, so that it can run beside the default network.
version: 2
name: staging
consensus: ibft2
fork: london
ports: { band: 1 }

validators: [alpha, beta, gamma, delta]
rpcNodes: 2

accounts:
  deployer: 1000 ether
