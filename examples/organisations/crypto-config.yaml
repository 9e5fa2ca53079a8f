# A list in the form that Hyperledger Fabric's cryptogen reads. Orderers become validators, and peers RPC nodes.
OrdererOrgs:
  - &bank
    Name: North
    Domain: north.example.com
    Template:
      Count: 2
      Hostname: validator{{.Index}}
      Start: 1
  - <<: *bank
    Name: South
    Domain: south.example.com

PeerOrgs:
  - Name: Audit
    Domain: audit.example.com
    Specs:
      - Hostname: archive
        SANS: ["rpc.{{.Domain}}"]
    Users:
      Count: 1
