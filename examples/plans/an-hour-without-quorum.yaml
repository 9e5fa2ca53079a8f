# quorate rehearse an-hour-without-quorum.yaml --genesis contract-mode.json --list members.csv
#
# Two of four validators are down for an hour. The other two double their round timers all that
# while, so the chain stays stopped for another hour after the quorum is back. Put "- restart: all"
# after the online step, and the next block comes at once.
title: An hour's loss of quorum
steps:
  - mine: 8
  - offline: [South, West]
  - wait: 1h
  - expect: { halted: true }
  - online: [South, West]
  - mine: 8
  - expect: { verdict: degraded }
