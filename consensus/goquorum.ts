/** Where GoQuorum's consensus differs from Besu's: its settings, its quorum and its choice of proposer. */
import { type Address, checksumAddress, ZERO_ADDRESS } from "../base/address";
import { quorumSize } from "./quorum";

export type GoQuorumAlgorithm = "qbft" | "ibft1";

export interface GoQuorumSettings {
  readonly algorithm: GoQuorumAlgorithm;
  readonly blockPeriodSeconds: number;
  /** Under an `istanbul` section each node's flags set it, until a transition does. */
  readonly isPeriodFromFlags: boolean;
  /** 0 is off. */
  readonly emptyBlockPeriodSeconds: number;
  readonly requestTimeoutSeconds: number;
  /** Where QBFT's doubling of the timeout stops. 0 is never. */
  readonly maxRequestTimeoutSeconds: number;
  readonly epochLength: number;
  readonly policy: "round-robin" | "sticky";
  readonly quorumRule: "ceil(2N/3)" | "2F+1";
  /** The contract whose `getValidators()` names the set. With none, headers carry it. */
  readonly validatorContract: Address | undefined;
  readonly blockRewardWei: bigint;
  /** Who receives the reward. With none it is the proposer. */
  readonly miningBeneficiary: Address | undefined;
  readonly contractSizeLimitBytes: number;
  readonly transactionSizeLimitBytes: number;
  /** Until it is, a transaction that offers a gas price is refused. */
  readonly isGasPriceEnabled: boolean;
}

export interface GoQuorumStage {
  /** Always a block number. */
  readonly block: number;
  /** All of them, the inherited ones too. */
  readonly settings: GoQuorumSettings;
  /** A set that the file imposes at this block. See {@link goQuorumValidatorOverride}. */
  readonly validators: readonly Address[] | undefined;
}

export interface GoQuorumConfig {
  /** Ascending from block 0: the engine's section, then one stage for each block at which the file changes something. */
  readonly stages: readonly [GoQuorumStage, ...GoQuorumStage[]];
}

export function goQuorumSettingsAt({ stages }: GoQuorumConfig, blockNumber: number): GoQuorumSettings {
  return (stages.findLast(({ block }) => block <= blockNumber) ?? stages[0]).settings;
}

/**
 * The set that the file imposes on a block in header mode, in place of extraData's or the votes'. GoQuorum puts a
 * list into the snapshot taken after its block, so that it first seals the next one: a block later than in Besu.
 */
export function goQuorumValidatorOverride(
  { stages }: GoQuorumConfig,
  blockNumber: number,
): readonly Address[] | undefined {
  const stage = stages.find(({ block }) => block === blockNumber - 1);
  return stage?.settings.validatorContract === undefined ? stage?.validators : undefined;
}

/** The validators that must sign for a round to end in a block. */
export function goQuorumQuorumSize(
  { quorumRule }: Pick<GoQuorumSettings, "quorumRule">,
  validatorCount: number,
): number {
  return quorumRule === "2F+1" ? 2 * faultyCount(validatorCount) + 1 : quorumSize(validatorCount);
}

/** The seals that a header needs to be imported: fewer than made it, so GoQuorum takes blocks that Besu rejects. */
export function goQuorumSealsToImport(validatorCount: number): number {
  return faultyCount(validatorCount) + 1;
}

function faultyCount(validatorCount: number): number {
  return Math.max(0, Math.ceil(validatorCount / 3) - 1);
}

/** The order in which turns go round. IBFT 1 compares EIP-55 spellings, where capitals come before small letters. */
export function sortGoQuorumValidators(
  algorithm: GoQuorumAlgorithm,
  validators: readonly Address[],
): Address[] {
  if (algorithm === "qbft") return validators.toSorted();
  return validators
    .map(checksumAddress)
    .sort()
    .map((spelling) => spelling.toLowerCase() as Address);
}

/**
 * @param validators The set for the block, in the order of {@link sortGoQuorumValidators}.
 * @param previousProposer Who proposed the parent block: the zero address if that is block 0.
 */
export function goQuorumProposerOf(
  { policy }: Pick<GoQuorumSettings, "policy">,
  validators: readonly Address[],
  previousProposer: Address,
  round: number,
): Address {
  // One who has left counts as the first member.
  const previous = Math.max(0, validators.indexOf(previousProposer));
  const start = previousProposer === ZERO_ADDRESS ? 0 : previous + (policy === "sticky" ? 0 : 1);
  const proposer = validators[(start + round) % validators.length];
  if (proposer === undefined) throw new RangeError("An empty validator set has no proposer.");
  return proposer;
}
