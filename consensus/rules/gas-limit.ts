/** How a block's gas limit follows from its parent's, and how much of it one transaction can have. */
import { type Fork, includesFork } from "../forks";

/** The least that a header may have. */
export const MIN_GAS_LIMIT = 5000n;
const BOUND_DIVISOR = 1024n;
/** EIP-7825. */
const OSAKA_TRANSACTION_GAS_CAP = 2n ** 24n;

interface CapTerms {
  readonly fork: Fork;
  /** The genesis's `pertxgaslimit`. It takes the place of the fork's cap, and 0 lifts that. */
  readonly perTxGasLimit?: bigint | undefined;
}

/** The cap on one transaction's gas, if there is one apart from the block's limit. */
export function perTransactionGasLimit({ fork, perTxGasLimit }: CapTerms): bigint | undefined {
  if (perTxGasLimit !== undefined) return perTxGasLimit > 0n ? perTxGasLimit : undefined;
  return includesFork(fork, "osaka") ? OSAKA_TRANSACTION_GAS_CAP : undefined;
}

/** The most gas that one transaction can have in a block. It bounds `getValidators()` too. */
export function transactionGasCap(block: CapTerms & { readonly gasLimit: bigint }): bigint {
  const cap = perTransactionGasLimit(block);
  return cap !== undefined && cap < block.gasLimit ? cap : block.gasLimit;
}

/** A header's limit must differ from its parent's by less than this. */
export function gasLimitBound(parentGasLimit: bigint): bigint {
  return parentGasLimit / BOUND_DIVISOR;
}

/** The most by which a proposer moves the limit. */
export function gasLimitStep(parentGasLimit: bigint): bigint {
  const bound = gasLimitBound(parentGasLimit);
  return bound > 0n ? bound - 1n : 0n;
}

/**
 * The limit that a Besu proposer gives its block. Without a `target-gas-limit` it keeps the parent's, so where one
 * validator has a target the limit goes there, and nobody brings it back.
 */
export function gasLimitTowards(parentGasLimit: bigint, target = parentGasLimit): bigint {
  const step = gasLimitStep(parentGasLimit);
  const [least, most] = [parentGasLimit - step, parentGasLimit + step];
  return target < least ? least : target > most ? most : target;
}
