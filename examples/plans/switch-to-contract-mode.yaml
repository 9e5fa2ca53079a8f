# quorate rehearse switch-to-contract-mode.yaml --genesis header-mode.json --list members.csv
#
# The genesis keeps its validators in the headers, and already has the allowlist with the same four.
# Every node restarts with a transition that hands over to it at block 20. With a wrong address, or
# an empty list in the contract, the chain would stop after block 19.
title: Switch from header voting to contract mode
labels:
  Newcomer: 0x5be07a1c94d3f8260b7e4c15a9d82f63c0e1d7a4
steps:
  - mine: 10
  - transition:
      block: 20
      validatorselectionmode: contract
      validatorcontractaddress: 0x0000000000000000000000000000000000007777
  - mine: 15
  - call: { from: Central, function: activate, args: [Newcomer] }
    note: The contract now decides who validates.
  - mine: 10
  - expect: { validators: [North, East, South, West, Newcomer], verdict: safe }
