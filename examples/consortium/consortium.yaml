# The accounts are Hardhat's development accounts, whose keys everybody knows.
version: 1
organisations:
  North:
    members:
      - { account: 0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266, roles: [admin] }
  South:
    members:
      - { account: 0x70997970C51812dc3A010C7d01b50e0d17dc79C8, roles: [admin] }
  East:
    members:
      - { account: 0x3C44CdDdB6a900fa2b585dd299e03d12FA4293BC, roles: [admin] }
      - { account: 0x90F79bf6EB2c4f870365E785982E1f101E93b906, roles: [client] }
    policies:
      Admins: AND('East.admin', 'East.member')
rules:
  validators: OutOf(2, 'North.admin', 'South.admin', 'East.admin')
  membership: ALL Admins
  policies: ALL Admins
