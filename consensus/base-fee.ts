const ELASTICITY = 2n;
const MAX_CHANGE_DENOMINATOR = 8n;

/** EIP-1559: the base fee follows how far the parent's gas use was from half its limit. */
export function nextMarketBaseFee(parent: {
  readonly baseFeePerGas: bigint;
  readonly gasUsed: bigint;
  readonly gasLimit: bigint;
}): bigint {
  const { baseFeePerGas, gasUsed, gasLimit } = parent;
  const target = gasLimit / ELASTICITY;
  if (gasUsed === target || target === 0n) return baseFeePerGas;
  const change = (baseFeePerGas * (gasUsed - target)) / target / MAX_CHANGE_DENOMINATOR;
  return baseFeePerGas + (gasUsed > target && change === 0n ? 1n : change);
}
