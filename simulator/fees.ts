import { nextMarketBaseFee } from "../consensus/base-fee";
import { type Fork, includesFork } from "../consensus/forks";
import type { ChainConfig } from "../genesis/model";
import { type Block, gasUsedIn } from "./block";

/** With `fixedBaseFee` the base fee is the proposer's `min-gas-price`. This is that option's default. */
const FIXED_BASE_FEE_WEI = 1000n;
const SUGGESTED_TIP_WEI = 10n ** 9n;

export function baseFeeAfter(config: ChainConfig, parent: Block, fork: Fork): bigint | undefined {
  if (!includesFork(fork, "london")) return undefined;
  if (config.baseFee !== "market") return config.baseFee === "zero" ? 0n : FIXED_BASE_FEE_WEI;
  if (isLastBeforeLondon(config, parent)) return config.initialBaseFeeWei;
  const { baseFeePerGas = 0n, gasLimit } = parent;
  return nextMarketBaseFee({ baseFeePerGas, gasLimit, gasUsed: gasUsedIn(parent) });
}

/** London's first block doubles the limit, so that the old limit becomes the target. */
export function gasLimitAfter(config: ChainConfig, parent: Block): bigint {
  return isLastBeforeLondon(config, parent) ? 2n * parent.gasLimit : parent.gasLimit;
}

/** Nothing unless the chain has a fee market, so that accounts with no balance can send on a free one. */
export function suggestedTip(config: ChainConfig, baseFeePerGas: bigint | undefined): bigint {
  return config.baseFee === "market" && baseFeePerGas ? SUGGESTED_TIP_WEI : 0n;
}

function isLastBeforeLondon({ forks }: ChainConfig, block: Block): boolean {
  return forks.some(({ fork, at }) => fork === "london" && at === block.number + 1);
}
