/** What happened, block by block, in 16 bytes a block and a record for each change. */
import type { Address } from "../base/address";
import type { Hex } from "../base/hex";
import type { Chain } from "../simulator/chain";
import type { SecondsRange } from "../simulator/consensus/wait-range";

export interface History {
  /** The number of the plan's first block. Element `i` of each array below is about block `firstBlock + i`. */
  readonly firstBlock: number;
  readonly blockCount: number;
  /** All who were ever in the set, in order of appearance. */
  readonly validators: readonly Address[];
  /** Indexes into `validators`. */
  readonly proposers: Uint32Array;
  readonly rounds: Uint32Array;
  readonly timestamps: Float64Array;
  /** Each round that made no block, in order: the index of its block, and that of its proposer in `validators`. */
  readonly missedTurns: { readonly blocks: Uint32Array; readonly validators: Uint32Array };
  /** They cover the whole plan, in order. There is at least one. */
  readonly periods: readonly Period[];
  readonly stalls: readonly Stall[];
  /** Every block in turn, with its hash. */
  blocks(): Generator<RehearsedBlock>;
}

/** A stretch in which the set and the state of every node stayed the same. It may have no blocks, and no length. */
export interface Period {
  readonly firstBlock: number;
  readonly blockCount: number;
  readonly startedAt: number;
  /** The step during which it began. 0 is before the first. */
  readonly step: number;
  /** Ascending. A faulty contract can make it empty, or repeat one. */
  readonly validators: readonly Address[];
  readonly quorum: number;
  /** How many more may fail. Below zero, how many must come back. */
  readonly margin: number;
  /** These three are among `validators`. One that is offline is in neither of the others. */
  readonly offline: readonly Address[];
  readonly slow: readonly Address[];
  /** Outside the largest group that is in touch. */
  readonly cutOff: readonly Address[];
  readonly isHalted: boolean;
}

/** A time in which no block could be made. */
export interface Stall {
  readonly afterBlock: number;
  readonly startedAt: number;
  /** The step that caused it, if one did. */
  readonly step: number | undefined;
  readonly reason: string;
  /** The step that made a block possible again, and when. Neither is there if the plan ends in this stall. */
  readonly healedBy: number | undefined;
  readonly healedAt: number | undefined;
  /** When the next block came. Round timers can put that long after `healedAt`. */
  readonly resumedAt: number | undefined;
  /** From `healedAt` to the next block on real nodes, which take a while to start. */
  readonly waitRangeSeconds?: SecondsRange;
}

export interface RehearsedBlock {
  readonly number: number;
  readonly hash: Hex;
  readonly timestamp: number;
  readonly round: number;
  readonly proposer: Address;
  /** Those who could seal it, ascending. */
  readonly validators: readonly Address[];
}

export interface MissedTurns {
  readonly blocks: number[];
  readonly proposers: Address[];
}

export function historyOf(
  chain: Chain,
  { periods, stalls, missed }: Pick<History, "periods" | "stalls"> & { readonly missed: MissedTurns },
): History {
  const lastBlock = chain.head.number;
  const firstBlock = periods[0]?.firstBlock ?? lastBlock + 1;
  const made = chain.blocksBetween(firstBlock, lastBlock);
  const validators = [...new Set(periods.flatMap((period) => period.validators))];
  const indexes = new Map(validators.map((validator, index) => [validator, index]));
  const indexOf = (validator: Address): number => indexes.get(validator) ?? 0;

  const proposers = new Uint32Array(made.length);
  const rounds = new Uint32Array(made.length);
  const timestamps = new Float64Array(made.length);
  made.forEach(({ coinbase, round, timestamp }, index) => {
    proposers[index] = indexOf(coinbase);
    rounds[index] = round;
    timestamps[index] = timestamp;
  });
  return {
    firstBlock,
    blockCount: made.length,
    validators,
    proposers,
    rounds,
    timestamps,
    missedTurns: {
      blocks: Uint32Array.from(missed.blocks, (number) => number - firstBlock),
      validators: Uint32Array.from(missed.proposers, indexOf),
    },
    periods,
    stalls,
    *blocks() {
      for (const block of made) {
        const { number, timestamp, round, coinbase: proposer, validators: set } = block;
        yield {
          number,
          hash: chain.headers.hash(block),
          timestamp,
          round,
          proposer,
          validators: set.members,
        };
      }
    },
  };
}
