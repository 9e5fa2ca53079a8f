import { nextMarketBaseFee } from "../consensus/base-fee";
import { type Fork, includesFork } from "../consensus/forks";
import { gasLimitTowards } from "../consensus/rules/gas-limit";
import type { ChainConfig } from "../genesis/model";
import { type Block, gasUsedIn } from "./block";

/** The default of Besu's `min-gas-price`. */
export const BESU_MIN_GAS_PRICE_WEI = 1000n;
const SUGGESTED_TIP_WEI = 10n ** 9n;

/** A chain's rules, with the one node option that bears on its fees. */
export interface FeeRules extends ChainConfig {
  readonly minGasPriceWei?: bigint;
}

export function minGasPrice({ minGasPriceWei = 0n }: FeeRules): bigint {
  return minGasPriceWei;
}

export function baseFeeAfter(config: FeeRules, parent: Block, fork: Fork): bigint | undefined {
  if (!includesFork(fork, "london")) return undefined;
  if (config.baseFee === "zero") return 0n;
  if (config.baseFee === "fixed") return config.minGasPriceWei ?? BESU_MIN_GAS_PRICE_WEI;
  if (isLastBeforeLondon(config, parent)) return config.initialBaseFeeWei;
  const { baseFeePerGas = 0n, gasLimit } = parent;
  return nextMarketBaseFee({ baseFeePerGas, gasLimit, gasUsed: gasUsedIn(parent) });
}

/** London's first block doubles the limit, so that the old limit becomes the target. */
export function gasLimitAfter(config: ChainConfig, parent: Block, target: bigint | undefined): bigint {
  const gasLimit = target === undefined ? parent.gasLimit : gasLimitTowards(parent.gasLimit, target);
  return isLastBeforeLondon(config, parent) ? 2n * gasLimit : gasLimit;
}

/** Nothing unless the chain has a fee market or a least price, so that accounts with no balance can send on a free one. */
export function suggestedTip(config: FeeRules, baseFeePerGas = 0n): bigint {
  const usual = config.baseFee === "market" && baseFeePerGas > 0n ? SUGGESTED_TIP_WEI : 0n;
  const shortfall = minGasPrice(config) - baseFeePerGas;
  return shortfall > usual ? shortfall : usual;
}

function isLastBeforeLondon({ forks }: ChainConfig, block: Block): boolean {
  return forks.some(({ fork, at }) => fork === "london" && at === block.number + 1);
}
