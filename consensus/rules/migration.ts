/** A Besu chain that begins with IBFT 2.0, or with GoQuorum's IBFT 1, and hands over to QBFT at `startblock`. */
import { type BlockPosition, isTimeFork } from "../forks";
import type { Transition } from "../settings";
import { blockOfTransition, readsAsTimestamp } from "../transitions";
import { besuRulebook } from "./besu";
import type { BlockRules, Rulebook, Stage } from "./rulebook";

/** @param after QBFT's rules, made with the same `startBlock`. */
export function migrationRulebook(before: Rulebook, after: Rulebook, startBlock: number): Rulebook {
  const engineFor = (blockNumber: number): Rulebook => (blockNumber < startBlock ? before : after);
  // Besu shares forks and transitions out between the engines by their bare values, even those that are times.
  const judgeBefore = withoutTransitionsFrom(before, startBlock);
  const qbftJudgesFromTime = Math.min(
    ...[
      ...after.forks.flatMap(({ fork, at }) => (isTimeFork(fork) ? at : [])),
      ...transitionsOf(after).flatMap(({ block }) => (readsAsTimestamp(after.forks, block) ? block : [])),
    ].filter((time) => time >= startBlock),
  );

  function toJudge(block: BlockPosition): BlockRules {
    if (block.timestamp >= qbftJudgesFromTime) return after.toJudge(block);
    // What it puts at `startblock` is QBFT's rules as they are at the time 0.
    return block.number < startBlock
      ? judgeBefore.toJudge(block)
      : after.toJudge({ number: block.number, timestamp: 0 });
  }

  const rules: Rulebook = {
    client: "besu",
    release: after.release,
    forks: after.forks,
    migrationBlock: startBlock,
    stages: joinStages(before.stages, after.stages, startBlock),
    overrides: [
      ...before.overrides.filter(({ block }) => block < startBlock),
      ...after.overrides.filter(({ block }) => block >= startBlock),
    ],
    engineAt: (number) => engineFor(number).engineAt(number),
    toBuild: (parent) => engineFor(parent.number + 1).toBuild(parent),
    toJudge,
    scheduleAt: (number) => engineFor(number).scheduleAt(number),
    withForks: (forks) => migrationRulebook(before.withForks(forks), after.withForks(forks), startBlock),

    withTransitions(added, nextBlock) {
      const extend = (part: Rulebook): Rulebook =>
        part.withTransitions(
          added.filter(({ block }) => engineFor(blockOfTransition(block, nextBlock)) === part),
          nextBlock,
        );
      const [first, second] = [extend(before), extend(after)];
      return first === before && second === after ? rules : migrationRulebook(first, second, startBlock);
    },
  };
  return rules;
}

function joinStages(before: readonly Stage[], after: readonly Stage[], startBlock: number): Stage[] {
  const isPassed = ({ from, isTime }: Stage): boolean => !isTime && from <= startBlock;
  const { validatorContract } = after.findLast(isPassed) ?? {};
  return [
    ...before.filter(({ from, isTime }) => isTime || from < startBlock),
    { from: startBlock, isTime: false, validatorContract, setsSource: true },
    ...after.filter((stage) => !isPassed(stage)),
  ].sort((a, b) => a.from - b.from);
}

function transitionsOf(engine: Rulebook): readonly Transition[] {
  return engine.scheduleAt(0)?.bft.transitions ?? [];
}

function withoutTransitionsFrom(engine: Rulebook, first: number): Rulebook {
  const schedule = engine.scheduleAt(0);
  if (schedule === undefined) return engine;
  const transitions = schedule.bft.transitions.filter(({ block }) => block < first);
  return besuRulebook({ ...schedule, bft: { ...schedule.bft, transitions } }, engine.release);
}
