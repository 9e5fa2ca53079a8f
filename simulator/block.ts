import type { Address } from "../base/address";
import { type Hex, ZERO_WORD } from "../base/hex";
import type { Fork } from "../consensus/forks";
import { EMPTY_REQUESTS_HASH } from "../consensus/header";
import type { Tally, Vote } from "../consensus/voting";
import type { WorldState } from "../evm/world-state";
import type { Receipt } from "./receipt";

/** The validators of one block. A contract's answer may hold repeats and the zero address. */
export interface BlockValidators extends Tally {
  /** Whether a contract named them, in which case the header does not. */
  readonly isFromContract: boolean;
}

/** What is settled about a block before anything in it runs. */
export interface BlockPlan {
  readonly number: number;
  readonly timestamp: number;
  readonly fork: Fork;
  readonly validators: BlockValidators;
  readonly coinbase: Address;
  readonly round: number;
  /** Whose commit seals it has. */
  readonly signers: readonly Address[];
  readonly vote: Vote | undefined;
  readonly beneficiary: Address;
  readonly gasLimit: bigint;
  readonly baseFeePerGas: bigint | undefined;
  readonly prevRandao: Hex;
}

/** What a header holds beyond the block's plan and results. Blocks share one of these for as long as it stays. */
export interface HeaderExtras {
  /** 32 bytes. */
  readonly vanity: Hex;
  /** Whether it lacks the fields of Cancun and later forks. */
  readonly endsAtWithdrawals: boolean;
  readonly requestsHash: Hex;
}

export const PLAIN_EXTRAS: HeaderExtras = {
  vanity: ZERO_WORD,
  endsAtWithdrawals: false,
  requestsHash: EMPTY_REQUESTS_HASH,
};

/** A block without its header, which `Headers` works out when somebody asks. */
export interface Block extends BlockPlan {
  /** Once the parent is on disk, this is the copy that is read from there. */
  parent: Block | undefined;
  readonly receipts: readonly Receipt[];
  readonly extras: HeaderExtras;
  /** The state that the header commits to. Pruning leaves only its root. */
  sealedState: WorldState;
  /** The state that queries see and the next block builds on. `hardhat_setBalance` and the like change it. */
  state: WorldState;
  /** Filled in on first use. Read it through `Headers.hash`. */
  knownHash: Hex | undefined;
}

export function createBlock(
  plan: BlockPlan,
  parent: Block | undefined,
  receipts: readonly Receipt[],
  state: WorldState,
  extras = PLAIN_EXTRAS,
): Block {
  // Spelt out, because an object made by spreading takes far more memory and chains grow to millions of these.
  return {
    number: plan.number,
    timestamp: plan.timestamp,
    fork: plan.fork,
    validators: plan.validators,
    coinbase: plan.coinbase,
    round: plan.round,
    signers: plan.signers,
    vote: plan.vote,
    beneficiary: plan.beneficiary,
    gasLimit: plan.gasLimit,
    baseFeePerGas: plan.baseFeePerGas,
    prevRandao: plan.prevRandao,
    parent,
    receipts,
    extras: parent && isSame(extras, parent.extras) ? parent.extras : extras,
    sealedState: state,
    state,
    knownHash: undefined,
  };
}

function isSame(one: HeaderExtras, other: HeaderExtras): boolean {
  return (
    one.vanity === other.vanity &&
    one.endsAtWithdrawals === other.endsAtWithdrawals &&
    one.requestsHash === other.requestsHash
  );
}

export function gasUsedIn({ receipts }: Pick<Block, "receipts">): bigint {
  return receipts.at(-1)?.cumulativeGasUsed ?? 0n;
}
