/** The rules by which a node accepts a header after block 0. Each has a code of its own. */
import type { Address } from "../base/address";
import type { Code } from "../base/codes/all";
import { formatList } from "../base/format-list";
import type { Words } from "../base/words";
import { goQuorumSealsToImport } from "./goquorum";
import { BFT_MIX_HASH, EMPTY_OMMERS_HASH, ZERO_NONCE } from "./header";
import { quorumSize } from "./quorum";
import { gasLimitBound, MIN_GAS_LIMIT } from "./rules/gas-limit";
import { type BftHeader, IBFT1_ADD_NONCE } from "./seals";
import { checkSigners } from "./validator-set";

/** What the chain demands of one header. */
export interface HeaderTerms {
  readonly client: "besu" | "goquorum";
  readonly isContractMode: boolean;
  /** The least time since the parent. Under a second, no rule holds it. */
  readonly blockPeriodSeconds: number;
  /** Where the block stands to the London fork. */
  readonly london: "before" | "first" | "after";
}

export interface HeaderContext extends HeaderTerms {
  /** Without it, the rules that compare the two are passed over. */
  readonly parent: BftHeader | undefined;
  /** The set for this block, ascending. Without it, the rules about membership are passed over. */
  readonly validators: readonly Address[] | undefined;
  /** From `recoverSigners`. */
  readonly signers: readonly (Address | undefined)[];
  readonly nowSeconds: number;
}

export interface BrokenRule extends Words {
  readonly code: Code;
}

/** Answers with what is wrong, or with something false. */
type Rule = (header: BftHeader, context: HeaderContext) => string | false | undefined;

const CLOCK_DRIFT_SECONDS = 1;

const FIELD_RULES: Readonly<Partial<Record<Code, Rule>>> = {
  HEADER_NUMBER: ({ number }, { parent }) =>
    parent && number !== parent.number + 1 && `Its number does not follow its parent's, ${parent.number}.`,

  HEADER_PARENT_HASH: ({ parentHash }, { parent }) =>
    parent &&
    parentHash !== parent.hash &&
    `Its parentHash is ${parentHash}, but block ${parent.number} hashes to ${parent.hash}.`,

  HEADER_GAS_USED: ({ gasUsed, gasLimit }) =>
    gasUsed > gasLimit && `It uses ${gasUsed} gas, more than its limit of ${gasLimit}.`,

  HEADER_GAS_LIMIT({ gasLimit }, { client, parent, london }) {
    if (client === "goquorum") return false;
    if (gasLimit < MIN_GAS_LIMIT) return `Its gas limit of ${gasLimit} is below ${MIN_GAS_LIMIT}.`;
    if (parent === undefined) return false;
    const base = london === "first" ? 2n * parent.gasLimit : parent.gasLimit;
    const step = gasLimit > base ? gasLimit - base : base - gasLimit;
    const bound = gasLimitBound(base);
    return (
      step >= bound && `Its gas limit is ${step} away from ${base}, and must move by less than ${bound}.`
    );
  },

  HEADER_TIMESTAMP_EARLY: ({ timestamp }, { parent, blockPeriodSeconds }) =>
    parent &&
    blockPeriodSeconds >= 1 &&
    timestamp < parent.timestamp + blockPeriodSeconds &&
    `Its timestamp is ${timestamp - parent.timestamp} s after its parent's, and the block period is ${blockPeriodSeconds} s.`,

  HEADER_TIMESTAMP_FUTURE: ({ timestamp }, { nowSeconds }) =>
    timestamp > nowSeconds + CLOCK_DRIFT_SECONDS &&
    `Its timestamp is ${timestamp - nowSeconds} s ahead of this machine's clock.`,

  HEADER_MIX_HASH: ({ mixHash }) =>
    mixHash !== BFT_MIX_HASH && `Its mixHash is ${mixHash}, not the constant that marks a BFT header.`,

  HEADER_DIFFICULTY: ({ difficulty }) => difficulty !== 1n && `Its difficulty is ${difficulty}, not 1.`,

  HEADER_NONCE({ format, nonce }) {
    if (format === "qbft" || nonce === ZERO_NONCE) return false;
    if (format === "ibft2") return `Its nonce is ${nonce}, and IBFT 2.0 demands zero.`;
    return nonce !== IBFT1_ADD_NONCE && `Its nonce is ${nonce}, and IBFT 1 demands all zeros or all ones.`;
  },

  HEADER_OMMERS_HASH: ({ format, ommersHash }, { client }) =>
    (format !== "qbft" || client === "goquorum") &&
    ommersHash !== EMPTY_OMMERS_HASH &&
    "Its sha3Uncles is not the hash of an empty list.",

  HEADER_VALIDATORS({ validators: listed }, { client, isContractMode, validators }) {
    // GoQuorum keeps its own tally, and never compares the list with it.
    if (client === "goquorum") return false;
    if (isContractMode) return listed.length > 0 && "It lists validators, though a contract names them.";
    if (validators === undefined || listed.join() === validators.join()) return false;
    const extra = listed.filter((one) => !validators.includes(one));
    const missing = validators.filter((one) => !listed.includes(one));
    const faults = [
      ...(extra.length > 0 ? [`has ${formatList(extra)} too many`] : []),
      ...(missing.length > 0 ? [`lacks ${formatList(missing)}`] : []),
    ];
    return `Its list of validators ${faults.join(", and ") || "is not in ascending order with each one once"}.`;
  },

  HEADER_VOTE: ({ vote }, { client, isContractMode }) =>
    client === "besu" && isContractMode && vote && "It casts a vote, though a contract names the validators.",

  // Whose turn it was is not checked: a block that is proposed again in a later round keeps its coinbase.
  HEADER_PROPOSER: ({ proposer }, { validators }) =>
    validators?.includes(proposer) === false && `Its proposer, ${proposer}, is not a validator.`,

  HEADER_BASE_FEE: ({ baseFeePerGas }, { london }) =>
    london === "before" && baseFeePerGas !== undefined && "It has a base fee before the London fork.",
};

/** Every rule that `header` breaks. */
export function checkHeader(header: BftHeader, context: HeaderContext): BrokenRule[] {
  const verdicts = [
    ...Object.entries(FIELD_RULES).map(([code, rule]) => [code, rule(header, context)] as const),
    ...Object.entries(judgeSeals(context)),
  ];
  return verdicts.flatMap(([code, problem]) => (problem ? { code: code as Code, problem } : []));
}

function judgeSeals({
  client,
  validators,
  signers: recovered,
}: HeaderContext): Record<string, string | false> {
  const members = validators ?? recovered.filter((signer) => signer !== undefined);
  const needed = client === "besu" ? quorumSize(members.length) : goQuorumSealsToImport(members.length);
  const quorum = validators ? Math.max(1, needed) : 1;
  const { signers, repeated, outsiders, unreadable } = checkSigners({ members, quorum }, recovered);
  const hint = signers.length === 0 ? " If a field was changed after sealing, that is why." : "";
  return {
    SEAL_UNREADABLE: unreadable > 0 && `No key can have made ${unreadable} of its seals.`,
    SEAL_REPEATED: repeated.length > 0 && `It has more than one seal from ${formatList(repeated)}.`,
    SEAL_FOREIGN:
      outsiders.length > 0 && `It has seals from outside the set: ${formatList(outsiders)}.${hint}`,
    SEALS_TOO_FEW:
      signers.length < quorum &&
      (validators
        ? `It is sealed by ${signers.length} of ${validators.length} validators, and needs ${quorum}.`
        : "It has no seal."),
  };
}
