# quorate rehearse remove-while-another-is-down.yaml --genesis contract-mode.json --list members.csv
#
# South leaves while West is down. Two of the three that remain must sign, and just two can.
# The order matters: had South stopped its node first, no block would have taken its call.
title: Remove a validator while another is down
steps:
  - offline: West
  - mine: 4
  - call: { from: South, function: deactivate }
  - offline: South
  - mine: 12
  - expect: { validators: [North, East, West], verdict: degraded }
