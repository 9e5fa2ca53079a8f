/** Besu's rules for one engine: QBFT or IBFT 2.0. */
import { isDeepStrictEqual } from "node:util";

import { type BlockPosition, includesFork, isTimeFork } from "../forks";
import { cleanSwitchOf } from "../mode-switch";
import { roundRobinProposer } from "../proposer";
import { quorumSize } from "../quorum";
import type { BftSchedule, BftSettings } from "../settings";
import {
  mergeTransitions,
  readsAsTimestamp,
  settingsAfter,
  settingsForBlock,
  stagesOf,
  validatorOverride,
} from "../transitions";
import type { Release } from "./releases/release";
import { behaves } from "./releases/table";
import type { BlockRules, BuildRules, EmptyBlockWait, EngineRules, Rulebook, Stage } from "./rulebook";

/** @param startBlock The first block of this engine, if it takes over from another. */
export function besuRulebook(schedule: BftSchedule, release: Release, startBlock = 0): Rulebook {
  const { forks, bft } = schedule;
  const engine = engineOf(schedule, release, startBlock);
  // Older releases build by block number alone, as if there were no time fork.
  const building = behaves(release, "timersFollowTime") ? schedule : { forks: [], bft };
  const always =
    bft.transitions.length === 0 ? buildRulesAfter(building, { number: 0, timestamp: 0 }) : undefined;
  const fromLondon = forks.filter(({ fork }) => includesFork(fork, "london"));
  const londonBlock = forks.find(({ fork }) => fork === "london")?.at;
  // No block number reaches the last two entries of a clean switch.
  const clean = cleanSwitchOf(schedule);

  const rules: Rulebook = {
    client: "besu",
    release,
    forks,
    stages: stagesIn(schedule).filter(({ from }) => from !== clean?.hold),
    overrides: bft.transitions
      .filter(({ block }) => block !== clean?.hold && block !== clean?.time)
      .flatMap(({ block, validators }) => (validators ? { block, validators } : [])),
    engineAt: () => engine,
    toBuild: (parent) => always ?? buildRulesAfter(building, parent),

    toJudge(block): BlockRules {
      const settings = settingsForBlock(schedule, block);
      const isLondon = fromLondon.some(
        ({ fork, at }) => at <= (isTimeFork(fork) ? block.timestamp : block.number),
      );
      return {
        client: "besu",
        format: bft.engine,
        blockPeriodSeconds: Math.floor(periodOf(settings)),
        london: block.number === londonBlock ? "first" : isLondon ? "after" : "before",
        isContractMode: settings.validatorContract !== undefined,
        validatorContract: settings.validatorContract,
        blockRewardWei: settings.blockRewardWei,
        miningBeneficiary: settings.miningBeneficiary,
        perTxGasLimit: settings.perTxGasLimit,
      };
    },

    scheduleAt: () => schedule,
    withForks: (others) => besuRulebook({ forks: others, bft }, release, startBlock),
    withTransitions(added) {
      const transitions = mergeTransitions(bft.transitions, added);
      if (isDeepStrictEqual(transitions, bft.transitions)) return rules;
      return besuRulebook({ forks, bft: { ...bft, transitions } }, release, startBlock);
    },
  };
  return rules;
}

function engineOf({ bft }: BftSchedule, release: Release, startBlock: number): EngineRules {
  const { engine, epochLength, requestTimeoutSeconds } = bft;
  return {
    client: "besu",
    format: engine,
    voting: {
      epochLength,
      firstEpochBlock: behaves(release, "epochsCountFromMigration") ? Math.max(0, startBlock - 1) : 0,
      countsEpochVote: false,
      countsVoteBeforeOverride: true,
    },
    policy: "round-robin",
    proposerPolicy: roundRobinProposer,
    quorumRule: "ceil(2N/3)",
    requestTimeoutSeconds,
    maxRequestTimeoutSeconds: 0,
    startsRoundAtParent: engine === "ibft2",
    emptyBlockWait: emptyBlockWaitOf(release),
    allowsGasPrice: true,
    quorumOf: quorumSize,
    roundSeconds: (round) => requestTimeoutSeconds * 2 ** round,
    catchUpCountOf: () => undefined,
  };
}

function emptyBlockWaitOf(release: Release): EmptyBlockWait {
  const waiting = behaves(release, "transactionEndsEmptyBlockWait") ? "wait-while-empty" : "wait-it-out";
  return {
    others: behaves(release, "allWaitForEmptyBlock") ? waiting : "do-not-wait",
    endsOnVote: behaves(release, "voteEndsEmptyBlockWait"),
    isInWholePeriods: false,
  };
}

function buildRulesAfter(schedule: BftSchedule, parent: BlockPosition): BuildRules {
  const settings = settingsAfter(schedule, parent);
  const { blockPeriodSeconds, blockPeriodMilliseconds } = settings;
  // The timer looks one period ahead, so that a longer period which begins meanwhile does not make the block too early.
  const ahead = settingsAfter(schedule, {
    number: parent.number,
    timestamp: parent.timestamp + blockPeriodSeconds,
  });
  return {
    periodSeconds: blockPeriodMilliseconds / 1000 || Math.max(blockPeriodSeconds, ahead.blockPeriodSeconds),
    emptyPeriodSeconds: settings.emptyBlockPeriodSeconds,
    validatorContract: settings.validatorContract,
    override: validatorOverride(schedule.bft, parent.number + 1),
  };
}

function stagesIn({ forks, bft }: BftSchedule): Stage[] {
  const later = stagesOf(bft).flatMap(({ from, settings: { validatorContract } }, index) => {
    const changed = Object.keys(bft.transitions[index]?.changes ?? {});
    const setsSource = changed.includes("validatorContract");
    return changed.length === 0
      ? []
      : { from, isTime: readsAsTimestamp(forks, from), validatorContract, setsSource };
  });
  const { validatorContract } = bft.initial;
  return [{ from: 0, isTime: false, validatorContract, setsSource: true }, ...later];
}

function periodOf({ blockPeriodMilliseconds, blockPeriodSeconds }: BftSettings): number {
  return blockPeriodMilliseconds / 1000 || blockPeriodSeconds;
}
