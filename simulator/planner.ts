import type { Address } from "../base/address";
import { InputError, QuorateError } from "../base/errors";
import type { Hex } from "../base/hex";
import { forkAt } from "../consensus/forks";
import { BFT_MIX_HASH } from "../consensus/header";
import type { ProposerPolicy } from "../consensus/proposer";
import type { BftConfig, BftSchedule, BftSettings } from "../consensus/settings";
import { settingsAfter, settingsForBlock } from "../consensus/transitions";
import type { Machine } from "../evm/machine";
import { nearestBftConfig } from "../genesis/goquorum/parse";
import type { Block, BlockPlan, BlockValidators } from "./block";
import type { Chain } from "./chain";
import type { Decision, HeightRules, Timeline } from "./consensus/height";
import { currentConditions, decide, type Network } from "./consensus/network";
import type { Proposals } from "./consensus/proposals";
import { baseFeeAfter, gasLimitAfter } from "./fees";
import { ChainHaltedError, explainStall } from "./halt";
import { ValidatorSource } from "./validator-source";

export interface ConsensusOptions {
  /** Decides the small differences in how long slow validators' messages take. Default: 0. */
  readonly seed?: number;
  /** Chooses each round's proposer. Default: the client's own rule. */
  readonly proposerPolicy?: ProposerPolicy;
}

/** What a test has dictated about the next block. */
export interface BlockOverrides {
  readonly timestamp?: number;
  readonly baseFeePerGas?: bigint;
  readonly prevRandao?: Hex;
  readonly gasLimit?: bigint;
  readonly beneficiary?: Address;
}

/** What the next block depends on, besides the chain so far. */
export interface Circumstances {
  readonly nowSeconds: number;
  readonly hasTransactions: boolean;
  readonly network: Network;
  readonly proposals: Proposals;
  readonly overrides: BlockOverrides;
}

export interface NextBlock extends BlockPlan {
  readonly decision: Decision;
}

/** Decides everything about the next block but its transactions, by its client's rules. */
export class Planner {
  readonly validators: ValidatorSource;
  /** One object, which `validators` holds too. */
  private readonly current: { readonly forks: BftSchedule["forks"]; bft: BftConfig };

  /** Throws ENGINE_UNSUPPORTED unless the genesis is for QBFT or IBFT 2.0. */
  constructor(
    private readonly chain: Chain,
    machine: Machine,
    private readonly options: ConsensusOptions,
  ) {
    const { forks, engine } = chain.config;
    const bft = engine === "ibft1" && chain.goQuorum ? nearestBftConfig(chain.goQuorum) : chain.config.bft;
    if (bft === undefined) {
      const found = engine === "none" ? "names no consensus engine" : `selects ${engine}`;
      const message = `The genesis ${found}, and the simulator makes blocks only for config.qbft or config.ibft2.`;
      throw new QuorateError("ENGINE_UNSUPPORTED", message);
    }
    this.current = { forks, bft };
    this.validators = new ValidatorSource(chain, machine, this.current);
  }

  get schedule(): BftSchedule {
    return this.current;
  }

  /** Goes on under other transitions, as nodes do when they restart with an edited genesis. */
  replaceTransitions(transitions: BftConfig["transitions"]): void {
    this.current.bft = { ...this.current.bft, transitions };
  }

  /** The least time from `parent` to the next block. */
  periodAfter(parent: Block): number {
    return periodSeconds(settingsAfter(this.schedule, parent));
  }

  /**
   * What the validators of the block after `parent` go by.
   * @param transactionsAt When the proposer first has something to put in it. `Infinity` for never.
   */
  rulesAfter(parent: Block, { members }: BlockValidators, transactionsAt: number): HeightRules {
    const dialect = this.chain.dialectAt(parent.number + 1);
    const { emptyBlockPeriodSeconds } = settingsAfter(this.schedule, parent);
    const until = Math.min(parent.timestamp + emptyBlockPeriodSeconds, transactionsAt);
    return {
      members,
      quorum: dialect.quorumOf(members.length),
      catchUpCount: dialect.catchUpCountOf(members.length),
      proposerOf: (round) => this.proposerAfter(parent, members, round, dialect.proposerPolicy),
      roundSeconds: (round) => dialect.roundSeconds(round),
      isTooEarly:
        this.schedule.bft.transitions.length > 0
          ? (timestamp) => this.isTooEarly(parent, timestamp)
          : undefined,
      holdBack:
        emptyBlockPeriodSeconds > 0
          ? { until, lookEverySeconds: this.periodAfter(parent), isByAll: dialect.doAllHoldBack }
          : undefined,
    };
  }

  /** When round 0 of the block after `parent` starts, and what befalls the validators from then on. */
  timelineAfter(
    parent: Block,
    { conditions, incidents, openedAt, since }: Network,
    nowSeconds: number,
  ): Timeline {
    const period = this.periodAfter(parent);
    // Timestamps are whole seconds, so a shorter period counts from when the parent came.
    const due = (Number.isInteger(period) ? parent.timestamp : since) + period;
    return { opensAt: openedAt ?? Math.max(due, since, nowSeconds), conditions, incidents };
  }

  seedAfter(parent: Block): number {
    return Math.imul(this.options.seed ?? 0, 1_000_003) + parent.number;
  }

  /** Throws {@link ChainHaltedError} if no block can follow `parent`. */
  plan(parent: Block, validators: BlockValidators, circumstances: Circumstances): NextBlock {
    const { schedule } = this;
    const { config } = this.chain;
    const { overrides, proposals } = circumstances;
    const decision = this.agree(parent, validators, circumstances);

    const number = parent.number + 1;
    const timestamp = overrides.timestamp ?? decision.timestamp;
    const fork = forkAt(schedule.forks, { number, timestamp });
    const settings = settingsForBlock(schedule, { number, timestamp });
    if ((settings.validatorContract !== undefined) !== validators.isFromContract) {
      throw new ChainHaltedError(
        parent.number,
        "A transition that Besu reads as a timestamp switches the validator mode here, " +
          "so the block is built in the old mode and checked in the new one.",
      );
    }

    const baseFeePerGas = baseFeeAfter(config, parent, fork);
    const coinbase = decision.builder;
    return {
      decision,
      number,
      timestamp,
      fork,
      validators,
      coinbase,
      round: decision.round,
      signers: decision.signers,
      vote: validators.isFromContract ? undefined : proposals.voteOf(coinbase, validators),
      beneficiary: overrides.beneficiary ?? settings.miningBeneficiary ?? coinbase,
      gasLimit: overrides.gasLimit ?? gasLimitAfter(config, parent),
      baseFeePerGas: baseFeePerGas === undefined ? undefined : (overrides.baseFeePerGas ?? baseFeePerGas),
      prevRandao: overrides.prevRandao ?? BFT_MIX_HASH,
    };
  }

  rewardFor(block: BlockPlan): bigint {
    return settingsForBlock(this.schedule, block).blockRewardWei;
  }

  private agree(parent: Block, validators: BlockValidators, circumstances: Circumstances): Decision {
    const { members, isFromContract } = validators;
    if (members.length === 0) {
      throw new ChainHaltedError(
        parent.number,
        `${isFromContract ? "getValidators() returns" : "The headers list"} no validators.`,
      );
    }
    if (this.schedule.bft.requestTimeoutSeconds <= 0) {
      throw new ChainHaltedError(
        parent.number,
        "requesttimeoutseconds is not positive, so every round ends as it starts.",
      );
    }
    const { network, hasTransactions, overrides, nowSeconds } = circumstances;
    const now = overrides.timestamp ?? nowSeconds;
    const rules = this.rulesAfter(parent, validators, hasTransactions ? now : Infinity);
    // A dictated timestamp may lie before the clock's time.
    const timeline = this.timelineAfter(
      parent,
      overrides.timestamp === undefined ? network : { ...network, since: parent.timestamp },
      now,
    );
    const decision = decide(rules, timeline, this.seedAfter(parent));
    if (decision) return decision;
    throw new ChainHaltedError(parent.number, explainStall(rules, currentConditions(network, members)));
  }

  /** A transition that is read as a timestamp can lengthen the period for the header rule before it does for the timer. */
  private isTooEarly(parent: Block, timestamp: number): boolean {
    const period = periodSeconds(settingsForBlock(this.schedule, { number: parent.number + 1, timestamp }));
    return timestamp < parent.timestamp + Math.floor(period);
  }

  private proposerAfter(
    parent: Block,
    validators: readonly Address[],
    round: number,
    usual: ProposerPolicy,
  ): Address {
    const { proposerPolicy = usual } = this.options;
    const proposer = proposerPolicy({
      validators,
      previousProposer: parent.coinbase,
      blockNumber: parent.number + 1,
      round,
    });
    if (proposerPolicy === usual || validators.includes(proposer)) return proposer;
    throw new InputError(
      "BAD_PROPOSER",
      `proposerPolicy chose ${proposer}. It must return one of the validators that it is given.`,
    );
  }
}

function periodSeconds({ blockPeriodSeconds, blockPeriodMilliseconds }: BftSettings): number {
  return blockPeriodMilliseconds > 0 ? blockPeriodMilliseconds / 1000 : blockPeriodSeconds;
}
