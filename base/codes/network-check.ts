export const NETWORK_CHECK_CODES = {
  ADDRESS_CLASH: "Two containers have one fixed address.",
  ADDRESS_OUTSIDE_SUBNET: "A container's fixed address is not in its network's subnet.",
  API_EXPOSED:
    "Others can reach `ADMIN`, `DEBUG`, `MINER`, `PERM` or a validator's votes without authentication.",
  API_WRONG_ENGINE: "A node serves the `IBFT` API on a QBFT chain, or the reverse.",
  CONTAINER_NAME_CLASH: "Two containers have one name.",
  DATA_PATH_SHARED: "Two nodes have one data folder.",
  ENODE_INVALID: "An enode's id, host or port is malformed.",
  ENODE_MISMATCH: "An enode's id, address or port is not that of the node that it names.",
  ENODE_NEEDS_DNS: "An enode has a host name, and `Xdns-enabled` is off.",
  FILE_INVALID: "A file in the folder is broken TOML, YAML or JSON, or is an empty configuration.",
  FILE_MISSING: "A file that Besu or Compose needs is not there, or is not mounted.",
  FILE_NOT_READ: "A file or folder could not be opened, or is a second Compose file for the same services.",
  FILE_NOT_USED: "No node reads this configuration, peer list or permissions file.",
  FILE_NOT_UTF8: "A file that Besu reads is UTF-16 or UTF-32, or starts with a byte order mark.",
  GAS_AGAINST_GENESIS:
    "The genesis has `zeroBaseFee`, but the nodes ask a price, so free transactions are not mined.",
  GAS_DIFFERS:
    "Nodes differ in a gas setting. In a network's folder it is an error only for `min-gas-price` under `fixedBaseFee`.",
  GAS_LIMIT_TOO_LOW:
    "A gas limit, `target-gas-limit` or `rpc-gas-cap` is below what a transfer needs, or the calls that read and govern the validators.",
  GENESIS_CHANGED: "The genesis's hash is not the one in `network.lock.json`.",
  GENESIS_DIFFERS:
    "A network's genesis is not the one expected: its hash is not the one given, or its nodes have different files.",
  GENESIS_NOT_SET: "A node is given no genesis, so it joins Ethereum Mainnet.",
  HOST_LOOPBACK:
    "A loopback address is meant to lead out of a container or a machine, so the others cannot reach the node.",
  KEY_CLOSED_TO_CONTAINER: "The container's user cannot read the node's key.",
  NETWORKS_SEVERAL: "The folder holds separate networks, and each was checked alone.",
  NETWORK_ID_DIFFERS: "Nodes differ in `network-id`, so they refuse each other as peers.",
  NODES_NONE:
    "The folder has a genesis, but nothing that starts or configures a node; or none of its nodes is running.",
  NODE_KEY_INVALID: "A node's key file is not one line of 64 hex digits.",
  NODE_KEY_MISMATCH:
    "A node's `key.pub`, its `address` or its folder's name belongs to another key than the one that it has.",
  NODE_KEY_MISPLACED: "A node's key is not where Besu looks, so Besu silently makes another.",
  NODE_KEY_MISSING: "A node's key is nowhere in the folder, so Besu would silently make another.",
  NODE_KEY_NOT_VALIDATOR: "A node that is meant to validate has a key that the genesis does not name.",
  NODE_KEY_SHARED: "Two nodes have one key, and so count as one.",
  NODE_KEY_WITH_OWNER: "A node's organisation has yet to put its key in place.",
  NODE_NOT_FOLLOWED:
    "Nothing could be read of how a node starts. It is a note if only the genesis, or one start script or configuration, could not.",
  OPTION_CONFLICT: "A node has two options that Besu refuses together.",
  OPTION_OVERRIDDEN:
    "A variable of the image or of a generated Compose file undoes a line of the configuration.",
  OPTION_REMOVED: "The option, API or sync mode is gone from Besu. The message says what to use.",
  OPTION_REPEATED: "One of Besu's flags is given twice.",
  OPTION_TYPE: 'An option has the wrong TOML type, such as `"true"` in quotes.',
  OPTION_UNKNOWN: "The node's release has no such option. Besu passes over an unknown variable in silence.",
  OPTION_VALUE: "An option's value is not the port, address, number, API or the like that it takes.",
  PEERS_NONE:
    "A node stays alone: it names no peer and none names it, or its networking or discovery is off.",
  PERMISSIONS_INVALID: "A node's allowlist is absent, has an old name or has a bad entry.",
  PERMISSIONS_OMIT_NODE: "Another node of the network is not on a node's allowlist.",
  PERMISSIONS_OMIT_PEER: "One of a node's bootnodes or static nodes is not on its allowlist.",
  PLACEHOLDER: "`<HOST>`, `YOUR_IP` or the like was never filled in.",
  PORT_CLASH: "Two services listen on one port of a machine, or publish it.",
  PORT_NOT_SERVED: "A container publishes a port on which its node does not listen.",
  QUORUM_IN_ONE_ORGANISATION: "The chain stops if one organisation's validators fail.",
  QUORUM_ON_ONE_HOST:
    "The chain stops if one host fails. It is a note in a network that was created without hosts.",
  QUORUM_UNREACHABLE: "Too few validators have nodes, or running ones, for a block to be made.",
  RPC_ANY_HOST: "A node's `host-allowlist` has `*`, so it answers requests for any host name.",
  SHELL_NOT_EXPANDED: "`$(…)`, `&&` or a variable stands where no shell sees it.",
  VALIDATOR_NOT_ADMITTED:
    "The node is not a validator of the genesis, and has to be admitted on the running chain.",
  VALIDATOR_WITHOUT_NODE: "No node in the folder has the key of one of the validators.",
  VARIABLE_UNSET: "A Compose file uses a variable that has no value.",
};
