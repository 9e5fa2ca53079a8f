/** Every finding about a genesis. Codes are stable, and a test holds docs/genesis-check.md to this table. */
import type { Severity } from "../../base/findings";

export interface FindingKind {
  readonly severity: Severity;
  /** What Besu does, as a clause. */
  readonly besu: string;
  /** The file has no meaning while this stands, so it cannot be loaded or hashed either. */
  readonly isUnreadable?: true;
  /** Besu does not start while this stands, so no chain depends on the file's hash. */
  readonly isRefused?: true;
}

export const REFUSED = { severity: "error", besu: "Besu refuses to start", isRefused: true } as const;
const unreadable = { ...REFUSED, isUnreadable: true } as const;
export const HALTS = { severity: "error", besu: "Besu makes no block" } as const;
const ignored = { severity: "warning", besu: "Besu ignores it" } as const;
const error = (besu: string): FindingKind => ({ severity: "error", besu });
const warning = (besu: string): FindingKind => ({ severity: "warning", besu });
const note = (besu: string): FindingKind => ({ severity: "note", besu });

/** For a fault that a transition brings in. */
export const HALTS_LATER = error("Besu makes no block from there on");
/** For blocks that only their maker accepts. */
export const LONE_NODE_ONLY = error("Besu makes blocks only while it has no other node");
/** For a malformed value that Besu first looks at when it builds a block. */
export const HALTS_ON_VALUE: FindingKind = { ...HALTS, isUnreadable: true };
/** For a number below 0, which Besu takes and nobody can use. */
export const NEGATIVE_VALUE: FindingKind = {
  ...error("Besu runs a chain that other software cannot use"),
  isUnreadable: true,
};
/** For a malformed value that Besu never looks at in this file. */
export const UNUSED_VALUE = warning("Besu ignores it now, and refuses to start once it is needed");

const KINDS = {
  JSON_INVALID: REFUSED,
  FILE_ENCODING: warning("Besu reads it, but older releases and many tools do not"),
  KEY_MISSING: unreadable,
  VALUE_INVALID: unreadable,
  VALUE_MISREAD: warning("Besu may use another value than was meant"),
  KEY_UNKNOWN: ignored,
  KEY_GOQUORUM: ignored,
  KEY_BESU: warning("GoQuorum ignores it"),
  KEY_REPEATED: warning("Besu keeps only the last"),

  ENGINE_MISSING: REFUSED,
  ENGINE_UNSUPPORTED: REFUSED,
  ENGINE_CONFLICT: REFUSED,
  ENGINE_OVERRIDDEN: error("Besu makes no block with the BFT engine"),
  ENGINE_NOT_BFT: note("Besu runs it without validators"),
  FORK_ORDER: unreadable,
  FORK_REPEATED: unreadable,
  FORK_TOO_OLD: error("Besu includes no transaction"),
  LONDON_MISSING: warning("Besu's fees are not what the file suggests"),
  SYSTEM_CONTRACT_MISSING: error("Besu makes no block under that fork"),
  FIXED_FEES_HALT: error("Besu makes no block under that fork"),
  BESU_OLD: note("its blocks may differ from those of later releases"),
  BESU_NEWER: note("Besu may not do what quorate expects"),
  BESU_DEFECT: warning("the chain may stop or suffer on that release"),
  CHAIN_ID_MISSING: warning("Besu uses Ethereum's id, 1, and transactions can be replayed between the two"),
  CHAIN_ID_PUBLIC: warning("transactions can be replayed between the two chains"),
  CONTRACT_SIZE_LIMIT_LOW: warning("Besu rejects the deployment of ordinary contracts"),

  EXTRA_DATA_INVALID: REFUSED,
  TIMESTAMP_IN_FUTURE: error("Besu makes no block until then"),
  TIMESTAMP_AHEAD: warning("Besu makes no block until then"),
  GAS_LIMIT_INVALID: HALTS,
  GAS_LIMIT_BELOW_TRANSFER: error("Besu includes no transaction"),
  GAS_LIMIT_LOW: warning("Besu rejects the deployment of ordinary contracts"),
  REQUEST_TIMEOUT_INVALID: HALTS,
  HEADER_NOT_BFT: warning("Besu runs, but other clients and tools may not"),

  SLOT_REPEATED: unreadable,
  ACCOUNT_REPEATED: warning("Besu keeps only the last"),
  ADDRESS_SHORT: warning("Besu pads it with zeros on the left"),
  PRIVATE_KEY_PUBLISHED: warning("Besu ignores it, and all who get the file have the key"),
  KEY_PUBLIC: warning("anyone can act as this account"),
  CODE_IS_CREATION_CODE: warning("Besu runs the constructor on every call, never the contract"),
  CODE_NEEDS_LATER_FORK: warning("Besu fails each call that reaches it"),
  PRECOMPILE_MARKER: warning("Besu fails every call to it"),
  NO_FUNDS: warning("nobody can send a transaction"),
  UNFUNDED_MEMBERS: warning("they cannot vote until somebody sends them some"),
  UNFUNDED_OWNER: warning("it cannot pay for a change"),
  LEADER_FREQUENCY_ZERO: warning("the nodes that read the registry crash"),
  HOSTNAME_BLOCKS_MIGRATION: warning("the migration to V2 cannot finish"),
  POLICY_NAMES_OTHER_ORGANISATION: warning("one key can count for two organisations"),
  NAMED_POLICY_UNREACHABLE: warning("the policy never counts"),
  NAMED_POLICY_MISSING: warning("those organisations can never agree"),

  VALIDATORS_NONE: HALTS,
  VALIDATORS_FEW: warning("Besu runs, but one faulty validator can stop the chain"),
  VALIDATOR_REPEATED: warning("Besu runs with less fault tolerance than the list suggests"),
  VALIDATOR_ZERO: warning("Besu counts a validator that is always offline"),
  VALIDATOR_KEY_PUBLIC: note("anyone can seal blocks in its name"),
  VALIDATORS_NO_QUORUM: HALTS,
  VALIDATORS_IGNORED: warning("Besu ignores the list"),
  CONTRACT_NO_CODE: HALTS,
  CONTRACT_CREATION_CODE: HALTS,
  CONTRACT_NEEDS_LATER_FORK: HALTS,
  CONTRACT_IS_PRECOMPILE: HALTS,
  CONTRACT_CALL_FAILS: HALTS,
  CONTRACT_NOT_RUN: note("what Besu gets from it is not known"),
  CONTRACT_NOT_IN_GENESIS: warning("Besu halts there unless the chain has set it up by then"),
  ALLOWLIST_INCONSISTENT: error("Besu makes blocks, but the contract's votes and changes go wrong"),

  TRANSITIONS_ARRAY: REFUSED,
  TRANSITION_BLOCK_INVALID: unreadable,
  TRANSITION_INCOMPLETE: unreadable,
  TRANSITION_IGNORED: ignored,
  RESTART_UNSAFE: warning("a GoQuorum node that restarts before then loses the chain"),
  TRANSITION_SWITCH_BY_TIME: error("Besu switches at block 1, or halts at the switch"),
  TRANSITION_CLEAN_SWITCH: note("Besu makes that block in its first round after the last entry's time"),
  SYNC_NEEDS_OLD_GENESIS: warning("Besu rejects the last block before the halt unless it already holds it"),
  TRANSITION_READ_AS_TIME: warning("Besu applies it from the start"),
  TRANSITION_OVERTAKEN: warning("Besu applies it early if the fork comes first"),
  TRANSITION_TIMER_UNCHANGED: warning("Besu before 26.4.0 keeps the old block timer and validator source"),
} as const satisfies Record<string, FindingKind>;

export type FindingCode = keyof typeof KINDS;

export const CATALOGUE: Readonly<Record<FindingCode, FindingKind>> = KINDS;

export function isFindingCode(code: string): code is FindingCode {
  return Object.hasOwn(KINDS, code);
}
