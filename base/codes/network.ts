export const NETWORK_CODES = {
  BAD_HOST: "A host is neither an IP address nor a DNS name.",
  CHAIN_DATA_EXISTS: "The nodes' databases hold the old chain, which cannot go on from a new genesis.",
  DESCRIPTION_MISSING: "The folder was made from a network file that is kept elsewhere. Name that file.",
  DESCRIPTION_PASSED_OVER:
    "The folder's `network.yaml` was not followed, but a run with no file would go back to it.",
  EDIT_KEPT: "Your edits to a generated file were kept.",
  EDIT_SET_ASIDE: "A generated file was replaced, and your edited version was kept under another name.",
  FILE_EDITED:
    "A generated file must change, but has been edited. Nothing was written; `--force` sets your version aside.",
  FOLDER_CHANGED: "Another run has just written the folder, so this one wrote nothing.",
  FOLDER_NOT_EMPTY: "The folder holds something else, and keys are never replaced. Choose another.",
  FOLDER_TAKEN: "The folder belongs to something else. Choose another.",
  FOLDER_TOO_LARGE: "The folder holds too many folders to be one network's.",
  GENESIS_EDITED: "An edit has changed the genesis hash, so nodes with old data refuse the file.",
  GENESIS_MISSING:
    "The network's genesis is gone, and cannot be made again with the same hash. Copy it from a node.",
  GENESIS_WOULD_CHANGE: "The change would alter an existing network's genesis, so nothing was written.",
  HOST_MISSING: "A node has no host, and every host is another organisation's.",
  INVENTORY_INVALID: "The Ansible inventory does not describe a Besu network, or is in a newer format.",
  KEYS_IGNORED: "Besu's input both lists keys and asks to generate them, so the listed ones are not used.",
  KEYS_IN_ONE_PLACE: "Several organisations' keys are in one place, which suits only a test.",
  KEYS_WITH_OWNERS: "The folder lacks some nodes' keys. Their owners put them in their own copies.",
  KEY_CHANGED:
    "A node is given another key than it has. Keys are never replaced: add a node with another name.",
  KEY_NOT_ENCRYPTED: "Keys that were made without a password stay plain, since keys are never rewritten.",
  KEY_WELL_KNOWN: "Everybody knows this key. Leave it out, and one is made.",
  LOCK_DAMAGED: "`network.lock.json` is damaged. Restore it.",
  NAME_REPEATED: "Two nodes, hosts, accounts or organisations have one name.",
  NAME_UNKNOWN: "A name refers to a host, node or organisation that is not described.",
  MEMBERSHIP_DRIFT: "The validators, the policy owner and the network's folder disagree about a member.",
  NETWORKS_CLASH: "The network shares ports, a subnet or its name with one beside it.",
  NETWORK_RENAMED:
    "Containers, volumes and services are named after the network. Stop the old ones and move their data.",
  NEW_CHAIN: "A network made from an inventory is a new chain, and not the one that the inventory names.",
  NODE_MOVED: "A node's address or ports have changed. Update firewalls and clients.",
  NODE_NOT_IN_NETWORK:
    "The network lacks the organisation's node. Build it again from the newest public file.",
  NODE_REMOVED: "A node has left the network. Its key and data are kept.",
  NODE_UNKNOWN: "A node is named that does not exist.",
  NOT_AN_ORGANISATION: "The file or folder is not one that `org create` wrote.",
  NOT_A_NETWORK: "The folder is not a network's.",
  NOT_A_NETWORK_FILE: "The file is of another kind than a network file.",
  NOT_BFT: "Besu's input has no `qbft` or `ibft2`, so extraData is left as it is.",
  NO_ACCOUNT_ALLOWED: "Account permissions are on, and no account may send a transaction.",
  ORGANISATION_CHANGED:
    "Something in the public file would change. Add `--force`, and hand the file over again.",
  ORGANISATION_NOT_ADMITTED:
    "The organisation is not in the genesis's policy owner, and has to be admitted by a proposal.",
  PATTERN_INVALID: "A name pattern in a `cryptogen` list has a placeholder that means nothing there.",
  POLICY_DIFFERS: "A policy in the network is not the one in your organisation's public file.",
  PORTS_EXHAUSTED: "The nodes do not fit in the network's band of ports.",
  PREDEPLOY_CHANGED: "A predeployed contract no longer builds as it did, and the genesis keeps the old one.",
  REBUILD_DIFFERS:
    "Whoever builds the network afresh would get another genesis. Mark the later nodes with `joinsLater`.",
  RESTART_NEEDED: "Running nodes read their peers at start. Restart them one at a time.",
  SUBNET_FULL: "The subnet has no address left for a node. Give a larger one.",
  VALIDATOR_STILL_COUNTS:
    "The node is no longer described as a validator, but the chain counts it until it is voted out.",
};
