/** Every finding about a network folder. Codes are stable, and a test holds docs/network-check.md to this table. */
import type { Severity } from "../../base/findings";

/** The gravest that each can be. An error means that a node or the chain does not work as written. */
export const SEVERITIES = {
  FILE_MISSING: "error",
  FILE_INVALID: "error",
  FILE_NOT_UTF8: "error",
  FILE_NOT_READ: "warning",
  FILE_NOT_USED: "warning",
  NODE_NOT_FOLLOWED: "warning",
  NODES_NONE: "note",

  OPTION_UNKNOWN: "error",
  OPTION_REMOVED: "error",
  OPTION_TYPE: "error",
  OPTION_VALUE: "error",
  OPTION_REPEATED: "error",
  OPTION_CONFLICT: "error",
  OPTION_OVERRIDDEN: "warning",
  API_WRONG_ENGINE: "warning",
  SHELL_NOT_EXPANDED: "error",
  VARIABLE_UNSET: "warning",
  PLACEHOLDER: "error",

  BESU_DEFECT: "warning",
  BESU_MIXED: "error",
  BESU_NEWER: "note",
  BESU_VERSION_UNUSED: "note",

  GENESIS_NOT_SET: "error",
  GENESIS_DIFFERS: "error",
  GENESIS_CHANGED: "warning",
  NETWORKS_SEVERAL: "note",
  NETWORK_ID_DIFFERS: "error",

  NODE_KEY_INVALID: "error",
  NODE_KEY_MISPLACED: "error",
  NODE_KEY_MISSING: "error",
  NODE_KEY_NOT_VALIDATOR: "error",
  NODE_KEY_SHARED: "error",
  NODE_KEY_WITH_OWNER: "note",
  NODE_KEY_MISMATCH: "warning",
  KEY_READABLE: "warning",
  KEY_CLOSED_TO_CONTAINER: "warning",
  VALIDATOR_WITHOUT_NODE: "warning",
  VALIDATOR_NOT_ADMITTED: "note",
  QUORUM_UNREACHABLE: "error",
  QUORUM_ON_ONE_HOST: "warning",
  QUORUM_IN_ONE_ORGANISATION: "warning",

  ENODE_INVALID: "error",
  ENODE_NEEDS_DNS: "error",
  ENODE_MISMATCH: "error",
  HOST_LOOPBACK: "error",
  PEERS_NONE: "warning",
  PERMISSIONS_INVALID: "error",
  PERMISSIONS_OMIT_PEER: "error",
  PERMISSIONS_OMIT_NODE: "warning",

  PORT_CLASH: "error",
  PORT_NOT_SERVED: "warning",
  ADDRESS_CLASH: "error",
  ADDRESS_OUTSIDE_SUBNET: "error",
  CONTAINER_NAME_CLASH: "error",
  DATA_PATH_SHARED: "error",

  GAS_DIFFERS: "error",
  GAS_AGAINST_GENESIS: "warning",
  GAS_LIMIT_TOO_LOW: "error",
  API_EXPOSED: "warning",
  RPC_ANY_HOST: "warning",
} as const satisfies Record<string, Severity>;

export type NetworkFindingCode = keyof typeof SEVERITIES;
