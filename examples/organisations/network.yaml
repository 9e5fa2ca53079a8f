# The coordinator's file. Each organisation's public file goes beside it.
version: 2
name: trade
chainId: 2026
organisations: [North.org.json, South.org.json, East.org.json, West.org.json]
rules:
  validators: MAJORITY Admins
  membership: MAJORITY Admins
  policies: MAJORITY Admins
