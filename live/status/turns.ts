/** Whose turns went by before each block, and what that cost. */
import type { Address } from "../../base/address";
import type { BlockTurn } from "../copy/recent-blocks";
import { roundsOf, type BlockWithValidators } from "../copy/rounds";
import type { ChainRules } from "./chain-rules";
import type { ValidatorStatus } from "./report";

export interface Turns {
  readonly number: number;
  readonly proposer: Address;
  readonly round: number;
  /** Whether a proposal was made in vain, or every validator's turn went by: no one validator's absence does that. */
  readonly wasRetried: boolean;
  /** Without the rounds that the rules themselves wasted. */
  readonly missed: readonly { readonly validator: Address; readonly seconds: number }[];
}

export function turnsOf(step: BlockWithValidators<BlockTurn>, { rulebook, wastedRounds }: ChainRules): Turns {
  const { number, proposer } = step.header;
  const engine = rulebook.engineAt(number);
  const { round, builtIn = round, passedOver } = roundsOf(step, rulebook, wastedRounds(step));
  const missed = passedOver
    .filter((turn) => turn.round < builtIn)
    .map((turn) => ({ validator: turn.validator, seconds: engine.roundSeconds(turn.round) }));
  return { number, proposer, round, wasRetried: builtIn < round, missed };
}

/** @param turns Newest first. */
export function describeValidator(
  { address, status }: Pick<ValidatorStatus, "address" | "status">,
  turns: readonly Turns[],
): ValidatorStatus {
  const proposed = turns.filter(({ proposer }) => proposer === address);
  const missed = turns.flatMap((turn) => turn.missed).filter(({ validator }) => validator === address);
  return {
    address,
    status,
    blocksProposed: proposed.length,
    lastProposedBlock: proposed[0]?.number,
    turnsMissed: missed.length,
    secondsLost: missed.reduce((sum, { seconds }) => sum + seconds, 0),
  };
}

/** Whether its newest turn gave no block. */
export function missedLastTurn(address: Address, turns: readonly Turns[]): boolean {
  const newest = turns.find(
    ({ proposer, missed }) => proposer === address || missed.some(({ validator }) => validator === address),
  );
  return newest !== undefined && newest.proposer !== address;
}
