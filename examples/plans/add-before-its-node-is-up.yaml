# quorate rehearse add-before-its-node-is-up.yaml --genesis contract-mode.json --list members.csv
#
# Three of four validators keep the chain going. A fifth raises the quorum to four from the next
# block on, whether or not its node is running. Start the node first, and the chain lives.
title: Add a validator whose node is not up
labels:
  Newcomer: 0x5be07a1c94d3f8260b7e4c15a9d82f63c0e1d7a4
steps:
  - offline: [West, Newcomer]
  - mine: 12
  - call: { from: Central, function: activate, args: [Newcomer] }
  - mine: 10
