/** Where validators take the gas limit, and when it gets too low for the chain to work. */
import type { Address } from "../base/address";
import { gasLimitStep, gasLimitTowards, MIN_GAS_LIMIT } from "./rules/gas-limit";

export const TRANSFER_GAS = 21_000n;
/** Enough for one step down in each rotation to take any limit to nothing. A slower fall counts as none. */
const MAX_ROTATIONS = 40_000;

/** What a block's proposer made of its parent's limit. */
export interface GasMove {
  readonly proposer: Address;
  readonly from: bigint;
  readonly to: bigint;
}

export interface GasOutlook {
  readonly gasLimit: bigint;
  /** The proposers of the next blocks, in turn. They come round again. */
  readonly proposers: readonly Address[];
  readonly targets: ReadonlyMap<Address, bigint>;
}

/** The targets that would explain some blocks. */
interface Range {
  least: bigint | undefined;
  most: bigint | undefined;
  hasMoved: boolean;
  /** Set once a block contradicts the newer ones: the node has been given other options since. */
  isClosed: boolean;
}

/**
 * The `target-gas-limit` of each proposer that has moved the limit. A full step shows only on which side the target
 * lies, so this is the lowest one that fits.
 * @param moves Newest first.
 */
export function inferGasTargets(moves: readonly GasMove[]): Map<Address, bigint> {
  const ranges = new Map<Address, Range>();
  for (const { proposer, from, to } of moves) {
    const step = gasLimitStep(from);
    // No target explains a longer step, such as London's doubling.
    if (to > from + step || to < from - step) continue;
    const range = ranges.get(proposer) ?? {
      least: undefined,
      most: undefined,
      hasMoved: false,
      isClosed: false,
    };
    ranges.set(proposer, range);
    const least = to === from - step || (range.least ?? to) > to ? range.least : to;
    const most = to === from + step || (range.most ?? to) < to ? range.most : to;
    range.isClosed ||= least !== undefined && most !== undefined && least > most;
    if (!range.isClosed) Object.assign(range, { least, most, hasMoved: range.hasMoved || to !== from });
  }
  return new Map(
    [...ranges].flatMap(([proposer, { least = MIN_GAS_LIMIT, hasMoved }]) =>
      hasMoved ? [[proposer, least]] : [],
    ),
  );
}

/** Those whose next block lowers the limit. */
export function loweringValidators({ gasLimit, proposers, targets }: GasOutlook): Address[] {
  return [...new Set(proposers)].filter((proposer) => (targets.get(proposer) ?? gasLimit) < gasLimit).sort();
}

/** How many more blocks are made until one has a limit below `neededGas`, counting that one. Nothing for never. */
export function blocksUntilBelow(
  { gasLimit, proposers, targets }: GasOutlook,
  neededGas: bigint,
): number | undefined {
  if (gasLimit < neededGas) return 0;
  const movers = proposers.flatMap((proposer, turn) => {
    const target = targets.get(proposer);
    return target === undefined ? [] : { turn, target };
  });
  let limit = gasLimit;
  for (let rotation = 0; rotation < MAX_ROTATIONS; rotation++) {
    const before = limit;
    for (const { turn, target } of movers) {
      limit = gasLimitTowards(limit, target);
      if (limit < neededGas) return rotation * proposers.length + turn + 1;
    }
    if (limit >= before) return undefined;
  }
  return undefined;
}

/** The ascending `validators` in the order of their turns after a block by `lastProposer`. */
export function inTurnAfter(validators: readonly Address[], lastProposer: Address): Address[] {
  return [
    ...validators.filter((one) => one > lastProposer),
    ...validators.filter((one) => one <= lastProposer),
  ];
}
