/** What recent headers show of GoQuorum's nodes, and no genesis does. */
import { quorumSize } from "../../consensus/quorum";
import type { Rulebook } from "../../consensus/rules/rulebook";
import type { BftHeader } from "../../consensus/seals";
import { gapOf, type RecentBlocks, type BlockWithParent } from "./recent-blocks";

/** Few, so that what has changed is soon all that is seen. */
const SAMPLES = 8;

/**
 * When a block became final. In GoQuorum one from a later round keeps the timestamp at which it was first built.
 * Rounds that went all the way round are not counted: its builder may have been started during them.
 */
export function finalTimeOf(header: BftHeader, rules: Rulebook, validatorCount: number): number {
  const engine = rules.engineAt(header.number);
  let time = header.timestamp;
  const lost = engine.keepsFirstTimestamp ? Math.min(header.round ?? 0, validatorCount - 1) : 0;
  for (let round = 0; round < lost; round++) time += engine.roundSeconds(round);
  return time;
}

/** Whether the newest block that tells the two apart took its turn in the order of restarted nodes. */
export function isInRestartedOrder(rules: Rulebook, { steps }: RecentBlocks): boolean {
  for (const { header, parent } of steps) {
    const { number: blockNumber, validators, proposer, round = 0 } = header;
    const { proposerPolicy, restartedProposerPolicy } = rules.engineAt(blockNumber);
    if (restartedProposerPolicy === undefined || validators.length === 0) return false;
    const turn = { validators, previousProposer: parent.proposer, blockNumber, round };
    const fitsRestarted = restartedProposerPolicy(turn) === proposer;
    if (fitsRestarted !== (proposerPolicy(turn) === proposer)) return fitsRestarted;
  }
  return false;
}

/** The rules with the order of turns that the nodes keep now, so that a missed turn is put down to the right one. */
export function withOrderSeenIn(rules: Rulebook, recent: RecentBlocks): Rulebook {
  if (!isInRestartedOrder(rules, recent)) return rules;
  return {
    ...rules,
    engineAt(blockNumber) {
      const engine = rules.engineAt(blockNumber);
      return { ...engine, proposerPolicy: engine.restartedProposerPolicy ?? engine.proposerPolicy };
    },
  };
}

/** The rules with the block period that headers show, where the nodes' flags set it and the genesis does not. */
export function withPeriodSeenIn(rules: Rulebook, { pinned, steps }: RecentBlocks): Rulebook {
  const gaps = steps
    .filter(({ parent }) => parent.number > 0)
    .slice(0, SAMPLES)
    .map(gapOf);
  if (!rules.toBuild(pinned).isPeriodAssumed || gaps.length === 0) return rules;
  const blockPeriodSeconds = Math.max(1, Math.min(...gaps));
  const stated = rules.engineAt(pinned.number + 1).requestTimeoutSeconds;
  const changes = { blockPeriodSeconds, requestTimeoutSeconds: Math.max(stated, 2 * blockPeriodSeconds) };
  return rules.withTransitions([{ block: 0, changes, validators: undefined }], pinned.number + 1);
}

/** In turn, nobody makes two blocks in a row unless the rounds have gone all the way round. */
export function isSticky(steps: readonly BlockWithParent[]): boolean {
  const repeats = steps.filter(
    ({ header, parent }) => header.proposer === parent.proposer && header.validators.length !== 1,
  );
  return 2 * repeats.length > steps.length;
}

/** Whether a recent block has fewer seals than two thirds, as 2F + 1 can be. */
export function hasSmallQuorum(steps: readonly BlockWithParent[]): boolean {
  return steps
    .slice(0, SAMPLES)
    .some(({ header }) => header.seals.length < quorumSize(header.validators.length));
}
