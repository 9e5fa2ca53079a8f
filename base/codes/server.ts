export const SERVER_CODES = {
  BAD_CREDENTIALS: "The node's file of users and password hashes cannot be used.",
  BAD_PERMISSIONS: "The node's permissions file has no usable list of accounts.",
  CANNOT_LISTEN: "The port is taken, or the address is not this machine's.",
  HEAP_FULL: "The node has stopped, because it would soon have run out of memory.",
  LOG_FORMAT_INVALID: "The logging format cannot be parsed.",
  LOG_SPEC_INVALID: "The logging specification cannot be parsed.",
  NODE_STOPPED: "The node is shutting down.",
  SETTING_INVALID: "A setting of the operations service has a value that it cannot take.",
  SETTING_MISSING: "A setting of the operations service needs another that is not set.",
  STATE_DAMAGED: "The node's state folder, or what `network up` recorded, cannot be loaded.",
  STATE_IN_USE:
    "Another node is using the state folder, or another run is using the network's folder or the plan's journal.",
  STATE_OF_OTHER_CHAIN: "The state folder was made with another genesis or chain id.",
  STATE_TOO_NEW: "The state folder, or what `network up` recorded, is in a newer format. Upgrade quorate.",
  STATE_UNWRITABLE: "The node cannot write to its state folder, as when the disk is full. No block is lost.",
};
