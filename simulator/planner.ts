import type { Address } from "../base/address";
import { QuorateError } from "../base/errors";
import type { Hex } from "../base/hex";
import { forkAt } from "../consensus/forks";
import { BFT_MIX_HASH } from "../consensus/header";
import type { BftSchedule, BftSettings } from "../consensus/settings";
import { settingsAfter, settingsForBlock } from "../consensus/transitions";
import type { Machine } from "../evm/machine";
import type { Block, BlockPlan } from "./block";
import type { Chain } from "./chain";
import { baseFeeAfter, gasLimitAfter } from "./fees";
import { takeTurn } from "./turn";
import { chainHalted, ValidatorSource } from "./validator-source";

/** What a test has dictated about the next block. */
export interface BlockOverrides {
  readonly timestamp?: number;
  readonly baseFeePerGas?: bigint;
  readonly prevRandao?: Hex;
  readonly gasLimit?: bigint;
  readonly beneficiary?: Address;
}

/** Decides everything about the next block but its transactions, by Besu's rules. */
export class Planner {
  readonly schedule: BftSchedule;
  readonly validators: ValidatorSource;

  /** Throws ENGINE_UNSUPPORTED unless the genesis is for QBFT or IBFT 2.0. */
  constructor(
    private readonly chain: Chain,
    machine: Machine,
  ) {
    const { forks, bft, engine } = chain.config;
    if (bft === undefined) {
      const found = engine === "none" ? "names no consensus engine" : `selects ${engine}`;
      const message = `The genesis ${found}, and the simulator makes blocks only for config.qbft or config.ibft2.`;
      throw new QuorateError("ENGINE_UNSUPPORTED", message);
    }
    this.schedule = { forks, bft };
    this.validators = new ValidatorSource(chain, machine, this.schedule);
  }

  /** The least time from `parent` to the next block. */
  periodAfter(parent: Block): number {
    return periodSeconds(settingsAfter(this.schedule, parent));
  }

  /** Throws CHAIN_HALTED if no block can follow `parent`. */
  async plan(parent: Block, nowSeconds: number, overrides: BlockOverrides): Promise<BlockPlan> {
    const { schedule } = this;
    const { config } = this.chain;
    const validators = await this.validators.setAfter(parent);
    const { proposer, round, delaySeconds } = takeTurn(
      validators,
      parent,
      schedule.bft.requestTimeoutSeconds,
    );

    const number = parent.number + 1;
    const timestamp =
      overrides.timestamp ?? Math.max(nowSeconds, parent.timestamp + this.periodAfter(parent) + delaySeconds);
    const fork = forkAt(schedule.forks, { number, timestamp });
    const settings = settingsForBlock(schedule, { number, timestamp });
    if ((settings.validatorContract !== undefined) !== validators.isFromContract) {
      throw chainHalted(
        parent,
        "A transition that Besu reads as a timestamp switches the validator mode here, " +
          "so the block is built in the old mode and checked in the new one.",
      );
    }

    const baseFeePerGas = baseFeeAfter(config, parent, fork);
    return {
      number,
      timestamp,
      fork,
      validators,
      coinbase: proposer,
      round,
      beneficiary: overrides.beneficiary ?? settings.miningBeneficiary ?? proposer,
      gasLimit: overrides.gasLimit ?? gasLimitAfter(config, parent),
      baseFeePerGas: baseFeePerGas === undefined ? undefined : (overrides.baseFeePerGas ?? baseFeePerGas),
      prevRandao: overrides.prevRandao ?? BFT_MIX_HASH,
    };
  }

  rewardFor(block: BlockPlan): bigint {
    return settingsForBlock(this.schedule, block).blockRewardWei;
  }
}

function periodSeconds({ blockPeriodSeconds, blockPeriodMilliseconds }: BftSettings): number {
  return blockPeriodMilliseconds > 0 ? Math.floor(blockPeriodMilliseconds / 1000) : blockPeriodSeconds;
}
