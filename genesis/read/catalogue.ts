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

/** A consequence that stops a chain, or its transactions, starts with one of these. `check/outcome.ts` goes by them. */
export const EFFECTS = {
  refuses: "Besu refuses to start",
  halts: "Besu makes no block",
  haltsUnlessSetUp: "Besu halts there unless the chain has set it up by then",
  haltsAtSwitch: "Besu switches at block 1, or halts at the switch",
  minesNothing: "Besu includes no transaction",
} as const;

export const REFUSED = { severity: "error", besu: EFFECTS.refuses, isRefused: true } as const;
const unreadable = { ...REFUSED, isUnreadable: true } as const;
export const HALTS = { severity: "error", besu: EFFECTS.halts } as const;
const ignored = { severity: "warning", besu: "Besu ignores it" } as const;
export const errorKind = (besu: string): FindingKind => ({ severity: "error", besu });
export const warningKind = (besu: string): FindingKind => ({ severity: "warning", besu });
const noteKind = (besu: string): FindingKind => ({ severity: "note", besu });

/** For a fault that a transition brings in. */
export const HALTS_LATER = errorKind(`${EFFECTS.halts} from there on`);
/** For blocks that only their maker accepts. */
export const LONE_NODE_ONLY = errorKind("Besu makes blocks only while it has no other node");
/** For a malformed value that Besu first looks at when it builds a block. */
export const HALTS_ON_VALUE: FindingKind = { ...HALTS, isUnreadable: true };
/** For a number below 0, which Besu takes and nobody can use. */
export const NEGATIVE_VALUE: FindingKind = {
  ...errorKind("Besu runs a chain that other software cannot use"),
  isUnreadable: true,
};
/** For a malformed value that Besu never looks at in this file. */
export const UNUSED_VALUE = warningKind("Besu ignores it now, and refuses to start once it is needed");

const KINDS = {
  JSON_INVALID: REFUSED,
  FILE_ENCODING: warningKind("Besu reads it, but older releases and many tools do not"),
  KEY_MISSING: unreadable,
  VALUE_INVALID: unreadable,
  VALUE_MISREAD: warningKind("Besu may use another value than was meant"),
  KEY_UNKNOWN: ignored,
  KEY_GOQUORUM: ignored,
  KEY_BESU: warningKind("GoQuorum ignores it"),
  KEY_REPEATED: warningKind("Besu keeps only the last"),

  ENGINE_MISSING: REFUSED,
  ENGINE_UNSUPPORTED: REFUSED,
  ENGINE_CONFLICT: REFUSED,
  ENGINE_OVERRIDDEN: errorKind(`${EFFECTS.halts} with the BFT engine`),
  ENGINE_NOT_BFT: noteKind("Besu runs it without validators"),
  FORK_ORDER: unreadable,
  FORK_REPEATED: unreadable,
  FORK_TOO_OLD: errorKind(EFFECTS.minesNothing),
  LONDON_MISSING: warningKind("Besu's fees are not what the file suggests"),
  SYSTEM_CONTRACT_MISSING: errorKind(`${EFFECTS.halts} under that fork`),
  FIXED_FEES_HALT: errorKind(`${EFFECTS.halts} under that fork`),
  BESU_OLD: noteKind("its blocks may differ from those of later releases"),
  BESU_NEWER: noteKind("Besu may not do what quorate expects"),
  BESU_DEFECT: warningKind("the chain may stop or suffer on that release"),
  CHAIN_ID_MISSING: warningKind(
    "Besu uses Ethereum's id, 1, and transactions can be replayed between the two",
  ),
  CHAIN_ID_PUBLIC: warningKind("transactions can be replayed between the two chains"),
  CONTRACT_SIZE_LIMIT_LOW: warningKind("Besu rejects the deployment of ordinary contracts"),

  EXTRA_DATA_INVALID: REFUSED,
  TIMESTAMP_IN_FUTURE: errorKind(`${EFFECTS.halts} until then`),
  TIMESTAMP_AHEAD: warningKind(`${EFFECTS.halts} until then`),
  GAS_LIMIT_INVALID: HALTS,
  GAS_LIMIT_BELOW_TRANSFER: errorKind(EFFECTS.minesNothing),
  GAS_LIMIT_LOW: warningKind("Besu rejects the deployment of ordinary contracts"),
  REQUEST_TIMEOUT_INVALID: HALTS,
  HEADER_NOT_BFT: warningKind("Besu runs, but other clients and tools may not"),

  SLOT_REPEATED: unreadable,
  ACCOUNT_REPEATED: warningKind("Besu keeps only the last"),
  ADDRESS_SHORT: warningKind("Besu pads it with zeros on the left"),
  PRIVATE_KEY_PUBLISHED: warningKind("Besu ignores it, and all who get the file have the key"),
  KEY_PUBLIC: warningKind("anyone can act as this account"),
  CODE_IS_CREATION_CODE: warningKind("Besu runs the constructor on every call, never the contract"),
  CODE_NEEDS_LATER_FORK: warningKind("Besu fails each call that reaches it"),
  PRECOMPILE_MARKER: warningKind("Besu fails every call to it"),
  NO_FUNDS: warningKind("nobody can send a transaction"),
  UNFUNDED_MEMBERS: warningKind("they cannot vote until somebody sends them some"),
  UNFUNDED_OWNER: warningKind("it cannot pay for a change"),
  LEADER_FREQUENCY_ZERO: warningKind("the nodes that read the registry crash"),
  HOSTNAME_BLOCKS_MIGRATION: warningKind("the migration to V2 cannot finish"),
  POLICY_NAMES_OTHER_ORGANISATION: warningKind("one key can count for two organisations"),
  NAMED_POLICY_UNREACHABLE: warningKind("the policy never counts"),
  NAMED_POLICY_MISSING: warningKind("those organisations can never agree"),
  RULE_DEFEATED: warningKind("fewer members than the stronger rule asks for can get round it"),
  POLICY_OWNER_UNBOUND: warningKind("an approval can be replayed on another network"),

  VALIDATORS_NONE: HALTS,
  VALIDATORS_FEW: warningKind("Besu runs, but one faulty validator can stop the chain"),
  VALIDATOR_REPEATED: warningKind("Besu runs with less fault tolerance than the list suggests"),
  VALIDATOR_ZERO: warningKind("Besu counts a validator that is always offline"),
  VALIDATOR_KEY_PUBLIC: noteKind("anyone can seal blocks in its name"),
  VALIDATORS_NO_QUORUM: HALTS,
  VALIDATORS_IGNORED: warningKind("Besu ignores the list"),
  CONTRACT_NO_CODE: HALTS,
  CONTRACT_CREATION_CODE: HALTS,
  CONTRACT_NEEDS_LATER_FORK: HALTS,
  CONTRACT_IS_PRECOMPILE: HALTS,
  CONTRACT_CALL_FAILS: HALTS,
  CONTRACT_NOT_RUN: noteKind("what Besu gets from it is not known"),
  CONTRACT_NOT_IN_GENESIS: warningKind(EFFECTS.haltsUnlessSetUp),
  ALLOWLIST_INCONSISTENT: errorKind("Besu makes blocks, but the contract's votes and changes go wrong"),

  TRANSITIONS_ARRAY: REFUSED,
  TRANSITION_BLOCK_INVALID: unreadable,
  TRANSITION_INCOMPLETE: unreadable,
  TRANSITION_IGNORED: ignored,
  RESTART_UNSAFE: warningKind("a GoQuorum node that restarts before then loses the chain"),
  TRANSITION_SWITCH_BY_TIME: errorKind(EFFECTS.haltsAtSwitch),
  TRANSITION_CLEAN_SWITCH: noteKind("Besu makes that block in its first round after the last entry's time"),
  SYNC_NEEDS_OLD_GENESIS: warningKind(
    "Besu rejects the last block before the halt unless it already holds it",
  ),
  TRANSITION_READ_AS_TIME: warningKind("Besu applies it from the start"),
  TRANSITION_OVERTAKEN: warningKind("Besu applies it early if the fork comes first"),
  TRANSITION_TIMER_UNCHANGED: warningKind(
    "Besu before 26.4.0 keeps the old block timer and validator source",
  ),
} as const satisfies Record<string, FindingKind>;

export type FindingCode = keyof typeof KINDS;

export const CATALOGUE: Readonly<Record<FindingCode, FindingKind>> = KINDS;

export function isFindingCode(code: string): code is FindingCode {
  return Object.hasOwn(KINDS, code);
}
