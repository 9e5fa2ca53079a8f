# quorate rehearse grow-to-two.yaml --genesis one-validator.json --list members.csv
#
# The only validator votes a second one in. From then on both must sign every block, so the chain
# has twice as many nodes that can stop it. It first survives a failure with three.
title: Grow from one validator to two
steps:
  - mine: 3
  - vote: { by: North, add: East }
  - mine: 10
  - expect: { validators: [North, East], verdict: degraded }
