/** What the round of a finished block says about the validators before its proposer. */
import type { Address } from "../../base/address";
import type { Rulebook } from "../../consensus/rules/rulebook";
import type { BftHeader } from "../../consensus/seals";
import { ALL_WELL } from "../../simulator/consensus/conditions";
import type { Decision } from "../../simulator/consensus/height";
import {
  heightRulesAfter,
  NO_WORK,
  timersAfter,
  type Workload,
} from "../../simulator/consensus/height-rules";
import { decide } from "../../simulator/consensus/network";
import { type BlockTurn, type BlockWithParent, gapOf } from "./recent-blocks";

export interface BlockWithValidators<Block extends BlockTurn = BftHeader> extends BlockWithParent<Block> {
  /** The set for the block, ascending, if it is known. */
  readonly validators: readonly Address[] | undefined;
}

export interface Rounds {
  /** The round that made the block final. */
  readonly round: number;
  /** The first round in which its proposer could have made it. A block that is proposed again keeps its proposer. */
  readonly builtIn: number | undefined;
  /** The proposers of earlier rounds that could have made a block. */
  readonly passedOver: readonly { readonly validator: Address; readonly round: number }[];
}

/** The block after `parent` if all of `members` are up. */
export function promptBlockAfter(
  rules: Rulebook,
  parent: BlockTurn,
  members: readonly Address[],
  workload: Workload = NO_WORK,
): Decision | undefined {
  if (members.length === 0 || rules.engineAt(parent.number + 1).requestTimeoutSeconds <= 0) return undefined;
  const { number, timestamp, proposer: coinbase } = parent;
  const height = heightRulesAfter(rules, { number, timestamp, coinbase }, members, workload);
  return decide(height, { ...timersAfter(rules, parent), conditions: ALL_WELL, incidents: [] }, 0);
}

/**
 * How many rounds the rules themselves wasted, which is no proposer's fault: they came before the block was allowed,
 * or round 0's proposer alone held an empty block back while the others' timers ran.
 */
export function wastedRoundsOf(step: BlockWithParent<BlockTurn>, rules: Rulebook): number {
  const { header, parent } = step;
  const isHeldBack =
    rules.engineAt(header.number).emptyBlockWait.others === "do-not-wait" &&
    gapOf(step) < rules.toBuild(parent).emptyPeriodSeconds;
  if (isHeldBack) return 1;
  return promptBlockAfter(rules, parent, [header.proposer], { transactionsAt: -Infinity })?.round ?? 0;
}

export function roundsOf(
  { header, parent, validators = [] }: BlockWithValidators<BlockTurn>,
  rules: Rulebook,
  wasted: number,
): Rounds {
  const { number: blockNumber, proposer } = header;
  const { proposerPolicy } = rules.engineAt(blockNumber);
  const first = Math.min(wasted, header.round ?? 0);
  const turns = validators.map((_, index) => {
    const round = first + index;
    return {
      round,
      validator: proposerPolicy({ validators, previousProposer: parent.proposer, blockNumber, round }),
    };
  });
  const builtIn = turns.find(({ validator }) => validator === proposer)?.round;
  // IBFT 1 records no round, but its proposer's place in the order gives it away.
  const round = header.round ?? builtIn ?? 0;
  // Rounds that went all the way round were lost for want of a quorum, and single nobody out.
  return { round, builtIn, passedOver: round - first < turns.length ? turns.slice(0, round - first) : [] };
}
