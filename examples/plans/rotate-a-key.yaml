# quorate rehearse rotate-a-key.yaml --genesis contract-mode.json --list members.csv
#
# A member that calls activate again replaces its validator in one step. The new node runs before
# the call, and the old one stops after it, so that no turn is missed.
title: Rotate a validator's key
labels:
  North's new key: 0x3fa81c6e07b9d2450e6c8a17f4b3d905c2e7a618
steps:
  - mine: 4
  - call: { from: North, function: activate, args: [North's new key] }
  - offline: North
  - mine: 12
  - expect: { validators: [North's new key, East, South, West], verdict: safe }
