import type { Address } from "../base/address";

/**
 * Besu's round robin: the turn passes to the member after the parent block's coinbase, and on by one each round.
 * @param validators The set for the block, ascending. A contract's answer may hold repeats.
 */
export function proposerOf(validators: readonly Address[], parentCoinbase: Address, round: number): Address {
  const own = validators.indexOf(parentCoinbase);
  const start =
    own >= 0
      ? own + 1
      : Math.max(
          0,
          validators.findIndex((member) => member > parentCoinbase),
        );
  const proposer = validators[(start + round) % validators.length];
  if (proposer === undefined) throw new RangeError("An empty validator set has no proposer.");
  return proposer;
}
