import type { Address } from "../base/address";
import { InputError, QuorateError } from "../base/errors";
import type { Hex } from "../base/hex";
import { forkAt } from "../consensus/forks";
import { BFT_MIX_HASH } from "../consensus/header";
import type { ProposerPolicy } from "../consensus/proposer";
import { isRefusedByPeers } from "../consensus/rules/header-fields";
import { type Client, objectionTo } from "../consensus/rules/rulebook";
import type { BftSchedule } from "../consensus/settings";
import type { Machine } from "../evm/machine";
import type { Block, BlockPlan, BlockValidators } from "./block";
import type { Chain } from "./chain";
import { largestTeam } from "./consensus/conditions";
import { type Decision, type HeightRules, LONGEST_WAIT_SECONDS, type Timeline } from "./consensus/height";
import { heightRulesAfter, NO_WORK, timersAfter, type Workload } from "./consensus/height-rules";
import { currentConditions, decide, type Network } from "./consensus/network";
import type { Proposals } from "./consensus/proposals";
import { baseFeeAfter, gasLimitAfter } from "./fees";
import { ChainHaltedError, explainMissingRequestsHash, explainRefusal, explainStall } from "./halt";
import type { Rejection } from "./nodes/judge";
import { ValidatorSource } from "./validator-source";

export interface ConsensusOptions {
  /** The release of Besu whose rules apply, such as "26.8.0", unless the nodes show their own. Default: the pinned one. */
  readonly besuVersion?: string | undefined;
  /** Whose rules apply, if neither the genesis nor a node should decide it. */
  readonly client?: Client | undefined;
  /** Decides the small differences in how long slow validators' messages take. Default: 0. */
  readonly seed?: number;
  /** Chooses each round's proposer. Default: the client's own rule. */
  readonly proposerPolicy?: ProposerPolicy;
  /** Besu's `target-gas-limit`, by the address of each validator that has one. Its blocks move the limit that way. */
  readonly targetGasLimits?: Readonly<Record<string, bigint | number>>;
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
  /** Present where the nodes are told apart: the chain under each one's own genesis and options. */
  readonly fleet?: { chainOf(validator: Address): Chain } | undefined;
  readonly accepts?: HeightRules["accepts"];
}

export interface NextBlock extends BlockPlan {
  readonly decision: Decision;
  /** Where validators differ, the proposals that some of them turned down on the way. */
  readonly rejections?: readonly Rejection[];
}

/** Decides everything about the next block but its transactions, by its client's rules. */
export class Planner {
  readonly validators: ValidatorSource;
  private readonly proposerPolicy: ProposerPolicy | undefined;

  constructor(
    private readonly chain: Chain,
    machine: Machine,
    private readonly options: ConsensusOptions,
  ) {
    this.validators = new ValidatorSource(chain, machine);
    this.proposerPolicy = options.proposerPolicy && checked(options.proposerPolicy);
  }

  /** The section of Besu's genesis that builds the next block, for code that edits it. Others ask `chain.rules`. */
  get schedule(): BftSchedule {
    const { rules, head } = this.chain;
    const schedule = rules.scheduleAt(head.number + 1);
    if (schedule) return schedule;
    throw new QuorateError("ENGINE_UNSUPPORTED", {
      problem: `Block ${head.number + 1} is made by GoQuorum, not by Besu`,
    });
  }

  /** The least time from `parent` to the next block. */
  periodAfter(parent: Block): number {
    return this.chain.rules.toBuild(parent).periodSeconds;
  }

  /** When round 0 of the block after `parent` starts, on a chain that has not rested since. */
  opensAfter(parent: Block): number {
    return timersAfter(this.chain.rules, parent).opensAt;
  }

  /** What the validators of the block after `parent` go by. */
  rulesAfter(parent: Block, { members }: BlockValidators, workload = NO_WORK): HeightRules {
    return heightRulesAfter(this.chain.rules, parent, members, workload, this.proposerPolicy);
  }

  /** When round 0 of the block after `parent` starts, and what befalls the validators from then on. */
  timelineAfter(
    parent: Block,
    { conditions, incidents, openedAt, since }: Network,
    nowSeconds: number,
  ): Timeline {
    const { opensAt, proposesAt } = timersAfter(this.chain.rules, parent, since, nowSeconds);
    return { opensAt: openedAt ?? opensAt, proposesAt, conditions, incidents };
  }

  seedAfter(parent: Block): number {
    return Math.imul(this.options.seed ?? 0, 1_000_003) + parent.number;
  }

  /** Throws {@link ChainHaltedError} if no block can follow `parent`. */
  plan(parent: Block, validators: BlockValidators, circumstances: Circumstances): NextBlock {
    return this.termsOf(parent, validators, this.agree(parent, validators, circumstances), circumstances);
  }

  /** The block that the decision's builder makes. */
  termsOf(
    parent: Block,
    validators: BlockValidators,
    decision: Decision,
    { overrides, proposals, fleet }: Circumstances,
  ): NextBlock {
    const { config, rules } = fleet?.chainOf(decision.builder) ?? this.chain;
    const number = parent.number + 1;
    const timestamp = overrides.timestamp ?? decision.timestamp;
    const fork = forkAt(rules.forks, { number, timestamp });
    // The validators have not been asked about a dictated timestamp.
    const refusal = timestamp !== decision.timestamp && explainRefusal(objectionTo(rules, parent, timestamp));
    if (refusal) throw new ChainHaltedError(parent.number, refusal);
    if (validators.members.length > 1 && isRefusedByPeers(config, fork, rules.release))
      throw new ChainHaltedError(parent.number, explainMissingRequestsHash(config.baseFee));
    const { miningBeneficiary } = rules.toJudge({ number, timestamp });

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
      beneficiary: overrides.beneficiary ?? miningBeneficiary ?? coinbase,
      gasLimit: overrides.gasLimit ?? gasLimitAfter(config, parent, this.chain.gasTargets.get(coinbase)),
      baseFeePerGas: baseFeePerGas === undefined ? undefined : (overrides.baseFeePerGas ?? baseFeePerGas),
      prevRandao: overrides.prevRandao ?? BFT_MIX_HASH,
    };
  }

  rewardFor(block: BlockPlan): bigint {
    return this.chain.rules.toJudge(block).blockRewardWei;
  }

  private agree(parent: Block, validators: BlockValidators, circumstances: Circumstances): Decision {
    const { members, isFromContract } = validators;
    if (members.length === 0) {
      throw new ChainHaltedError(
        parent.number,
        `${isFromContract ? "getValidators() returns" : "The headers list"} no validators.`,
      );
    }
    if (this.chain.rules.engineAt(parent.number + 1).requestTimeoutSeconds <= 0) {
      throw new ChainHaltedError(
        parent.number,
        "requesttimeoutseconds is not positive, so every round ends as it starts.",
      );
    }
    const { network, hasTransactions, proposals, overrides, nowSeconds, accepts } = circumstances;
    const now = overrides.timestamp ?? nowSeconds;
    const rules = this.rulesAfter(
      parent,
      validators,
      workloadOf(validators, proposals, hasTransactions ? now : Infinity),
    );
    // A dictated timestamp may lie before the clock's time.
    const timeline = this.timelineAfter(
      parent,
      overrides.timestamp === undefined ? network : { ...network, since: parent.timestamp },
      now,
    );
    const decision = decide(accepts ? { ...rules, accepts } : rules, timeline, this.seedAfter(parent));
    if (decision) return decision;
    const inTheEnd = objectionTo(this.chain.rules, parent, timeline.opensAt + LONGEST_WAIT_SECONDS);
    const conditions = currentConditions(network, members);
    const hasQuorum = largestTeam(conditions, members).length >= rules.quorum;
    const reason = (hasQuorum ? explainRefusal(inTheEnd) : undefined) ?? explainStall(rules, conditions);
    throw new ChainHaltedError(parent.number, reason, { hasQuorum });
  }
}

/** @param transactionsAt When the validators first have a transaction. `Infinity` for never. */
export function workloadOf(set: BlockValidators, proposals: Proposals, transactionsAt: number): Workload {
  return {
    transactionsAt,
    hasVote: (validator) => !set.isFromContract && proposals.voteOf(validator, set) !== undefined,
  };
}

function checked(policy: ProposerPolicy): ProposerPolicy {
  return (turn) => {
    const proposer = policy(turn);
    if (turn.validators.includes(proposer)) return proposer;
    throw new InputError("BAD_PROPOSER", {
      problem: `proposerPolicy chose ${proposer}`,
      fix: "It must return one of the validators that it is given",
    });
  };
}
