import type { Address } from "../base/address";
import type { ForkSchedule } from "./forks";

/** Besu's, for a genesis that gives no `epochlength`. */
export const DEFAULT_EPOCH_LENGTH = 30_000;

export type BftEngine = "qbft" | "ibft2";

/** The settings that a transition can change. */
export interface BftSettings {
  readonly blockPeriodSeconds: number;
  /** 0 is off. */
  readonly emptyBlockPeriodSeconds: number;
  /** 0 is off. Otherwise it overrides the period in seconds. */
  readonly blockPeriodMilliseconds: number;
  readonly blockRewardWei: bigint;
  /** Who receives rewards and fees. With none it is the proposer. */
  readonly miningBeneficiary: Address | undefined;
  /** The contract whose `getValidators()` names the set. With none, headers carry it. */
  readonly validatorContract: Address | undefined;
  /** The most gas that one transaction, or `getValidators()`, may have. 0 lifts the fork's cap; absent leaves it. */
  readonly perTxGasLimit?: bigint;
}

export interface Transition {
  /** A block number, unless a time fork's value is at or below it: then Besu reads a timestamp. */
  readonly block: number;
  /** A key that is present replaces the setting, even with `undefined`. */
  readonly changes: Partial<BftSettings>;
  /** Replaces the set at exactly this block number, in header mode. */
  readonly validators: readonly Address[] | undefined;
}

/** `config.qbft` or `config.ibft2`, with that engine's transitions. */
export interface BftConfig {
  readonly engine: BftEngine;
  readonly epochLength: number;
  readonly requestTimeoutSeconds: number;
  readonly initial: BftSettings;
  /** Ascending by `block`. */
  readonly transitions: readonly Transition[];
}

/** What decides the settings in force at a block. */
export interface BftSchedule {
  readonly forks: ForkSchedule;
  readonly bft: BftConfig;
}

/** Where the validator set is kept: in a contract, or in block headers and changed by votes. */
export type ValidatorMode = "contract" | "header";
