/** What GoQuorum does about each fault. The codes are those of Besu's findings. */
import { errorKind, type FindingCode, type FindingKind, warningKind } from "../read/catalogue";
import { type Fault, kindOf } from "../read/faults";

export const REFUSED: FindingKind = { ...errorKind("GoQuorum refuses the file"), isRefused: true };
/** Not `isRefused`: chains that an old release set up still run on such files, so the hash must stay. */
export const REFUSED_AT_SETUP = errorKind("GoQuorum refuses the file when a node is set up");
export const HALTS = errorKind("GoQuorum makes no block");
export const IGNORED = warningKind("GoQuorum ignores it");
const UNREADABLE: FindingKind = { ...REFUSED, isUnreadable: true };

/** A code that is not here names no client. */
export const GOQUORUM_CATALOGUE: Readonly<Partial<Record<FindingCode, FindingKind>>> = {
  JSON_INVALID: REFUSED,
  FILE_ENCODING: REFUSED,
  KEY_MISSING: UNREADABLE,
  VALUE_INVALID: UNREADABLE,
  VALUE_MISREAD: warningKind("GoQuorum may use another value than was meant"),
  KEY_UNKNOWN: IGNORED,
  KEY_REPEATED: warningKind("GoQuorum lets the last one win"),

  ENGINE_CONFLICT: IGNORED,
  ENGINE_OVERRIDDEN: errorKind("GoQuorum runs another engine"),
  ENGINE_NOT_BFT: { severity: "note", besu: "GoQuorum runs it without validators" },
  FORK_ORDER: UNREADABLE,
  CHAIN_ID_MISSING: warningKind("GoQuorum cannot protect transactions from replay on other chains"),

  EXTRA_DATA_INVALID: HALTS,
  TIMESTAMP_IN_FUTURE: errorKind("GoQuorum makes no block until then"),
  TIMESTAMP_AHEAD: warningKind("GoQuorum makes no block until then"),
  REQUEST_TIMEOUT_INVALID: warningKind("GoQuorum needs more than one round for every block"),
  HEADER_NOT_BFT: HALTS,

  SLOT_REPEATED: warningKind("GoQuorum lets the last one win"),
  ACCOUNT_REPEATED: warningKind("GoQuorum keeps only the last"),
  PRIVATE_KEY_PUBLISHED: warningKind("GoQuorum ignores it, and all who get the file have the key"),
  CODE_IS_CREATION_CODE: warningKind("GoQuorum runs the constructor on every call, never the contract"),
  CODE_NEEDS_LATER_FORK: warningKind("GoQuorum fails each call that reaches it"),
  PRECOMPILE_MARKER: warningKind("GoQuorum fails every call to it"),

  VALIDATORS_NONE: HALTS,
  VALIDATORS_FEW: warningKind("GoQuorum runs, but one faulty validator can stop the chain"),
  VALIDATOR_REPEATED: warningKind("GoQuorum runs with less fault tolerance than the list suggests"),
  VALIDATOR_ZERO: warningKind("GoQuorum counts a validator that is always offline"),
  VALIDATORS_NO_QUORUM: HALTS,
  VALIDATORS_IGNORED: IGNORED,
  CONTRACT_NO_CODE: HALTS,
  CONTRACT_CREATION_CODE: HALTS,
  CONTRACT_NEEDS_LATER_FORK: HALTS,
  CONTRACT_IS_PRECOMPILE: HALTS,
  CONTRACT_CALL_FAILS: HALTS,
  CONTRACT_NOT_RUN: { severity: "note", besu: "what GoQuorum gets from it is not known" },
  CONTRACT_NOT_IN_GENESIS: warningKind("GoQuorum halts there unless the chain has set it up by then"),
  ALLOWLIST_INCONSISTENT: errorKind("GoQuorum makes blocks, but the contract's votes and changes go wrong"),

  TRANSITION_BLOCK_INVALID: UNREADABLE,
  TRANSITION_INCOMPLETE: REFUSED,
  TRANSITION_IGNORED: IGNORED,
};

/** The fault with GoQuorum's consequence, unless it has been given one already. */
export function onGoQuorum(fault: Fault): Fault {
  return { ...fault, kind: fault.kind ?? GOQUORUM_CATALOGUE[fault.code] ?? kindOf(fault) };
}
