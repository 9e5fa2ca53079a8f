export const SERVER_CODES = {
  BAD_PERMISSIONS: "The node's permissions file has no usable list of accounts.",
  BAD_CREDENTIALS: "The node's file of users and password hashes cannot be used.",
  CANNOT_LISTEN: "The port is taken, or the address is not this machine's.",
  LOG_FORMAT_INVALID: "The logging format cannot be parsed.",
  LOG_SPEC_INVALID: "The logging specification cannot be parsed.",
  NODE_STOPPED: "The node is shutting down.",
  STATE_UNWRITABLE: "The node cannot save its state. Check the disk.",
};
