import type { Address } from "../base/address";
import { keccak256Hex } from "../base/keccak";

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
  return memberAt(validators, start + round);
}

/** What a proposer is chosen from. */
export interface ProposerTurn {
  /** The set for the block, in the engine's order. */
  readonly validators: readonly Address[];
  /** Who built the parent block. For block 1 it is the genesis coinbase. */
  readonly previousProposer: Address;
  readonly blockNumber: number;
  readonly round: number;
}

/** Picks one of `validators`. Every node works it out alone, so it must depend on nothing but the turn. */
export type ProposerPolicy = (turn: ProposerTurn) => Address;

/** Each validator in turn: Besu's only policy. */
export const roundRobinProposer: ProposerPolicy = ({ validators, previousProposer, round }) =>
  proposerOf(validators, previousProposer, round);

/** The same validator until it misses a round: GoQuorum's policy 1. */
export const stickyProposer: ProposerPolicy = ({ validators, previousProposer, round }) =>
  memberAt(validators, Math.max(0, validators.indexOf(previousProposer)) + round);

/** A draw for each block. Later rounds go on from it in order, so that every validator gets a chance. */
export function randomProposer(seed: number | string): ProposerPolicy {
  return ({ validators, blockNumber, round }) => {
    const draw = Number(keccak256Hex(Buffer.from(`${seed}:${blockNumber}`)).slice(0, 14));
    return memberAt(validators, draw + round);
  };
}

function memberAt(validators: readonly Address[], position: number): Address {
  const member = validators[position % validators.length];
  if (member === undefined) throw new RangeError("An empty validator set has no proposer.");
  return member;
}
