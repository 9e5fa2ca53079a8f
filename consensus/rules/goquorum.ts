/** GoQuorum's rules, for QBFT, for IBFT 1 and for a change from the one to the other. */
import { isDeepStrictEqual } from "node:util";

import { type Address, ZERO_ADDRESS } from "../../base/address";
import type { ForkSchedule } from "../forks";
import {
  type GoQuorumAlgorithm,
  type GoQuorumConfig,
  goQuorumProposerOf,
  goQuorumQuorumSize,
  goQuorumSealsToImport,
  goQuorumSettingsAt,
  type GoQuorumSettings,
  type GoQuorumStage,
  goQuorumValidatorOverride,
  sortGoQuorumValidators,
} from "../goquorum";
import type { ProposerPolicy } from "../proposer";
import type { Transition } from "../settings";
import type { Release } from "./releases/release";
import type { EngineRules, Rulebook, Stage } from "./rulebook";

export function goQuorumRulebook(config: GoQuorumConfig, forks: ForkSchedule, release: Release): Rulebook {
  const engines = new WeakMap<GoQuorumSettings, EngineRules>();
  const settingsAt = (blockNumber: number): GoQuorumSettings => goQuorumSettingsAt(config, blockNumber);
  // Running nodes pass over a transition of this.
  const { epochLength } = settingsAt(0);

  const rules: Rulebook = {
    client: "goquorum",
    release,
    forks,
    stages: stagesIn(config),
    overrides: config.stages.flatMap(({ block }) => {
      const validators = goQuorumValidatorOverride(config, block + 1);
      return validators ? { block: block + 1, validators } : [];
    }),

    engineAt(blockNumber) {
      const settings = settingsAt(blockNumber);
      const engine = engines.get(settings) ?? engineOf({ ...settings, epochLength });
      engines.set(settings, engine);
      return engine;
    },

    toBuild({ number }) {
      const { algorithm, blockPeriodSeconds, isPeriodFromFlags, emptyBlockPeriodSeconds } = settingsAt(
        number + 1,
      );
      return {
        periodSeconds: blockPeriodSeconds,
        isPeriodAssumed: isPeriodFromFlags,
        emptyPeriodSeconds: algorithm === "qbft" ? emptyBlockPeriodSeconds : 0,
        // Where the validators come from is looked up for the parent.
        validatorContract: settingsAt(number).validatorContract,
        override: goQuorumValidatorOverride(config, number + 1),
      };
    },

    toJudge({ number }) {
      const { algorithm, blockPeriodSeconds, isPeriodFromFlags, blockRewardWei, miningBeneficiary } =
        settingsAt(number);
      const { validatorContract } = settingsAt(Math.max(0, number - 1));
      return {
        client: "goquorum",
        format: algorithm,
        blockPeriodSeconds: isPeriodFromFlags ? 0 : blockPeriodSeconds,
        london: "before",
        isContractMode: validatorContract !== undefined,
        validatorContract,
        blockRewardWei: algorithm === "qbft" ? blockRewardWei : 0n,
        miningBeneficiary,
      };
    },

    scheduleAt: () => undefined,
    withForks: (others) => goQuorumRulebook(config, others, release),
    withTransitions(added) {
      const changed = added.reduce(withTransition, config);
      return isDeepStrictEqual(changed, config) ? rules : goQuorumRulebook(changed, forks, release);
    },
  };
  return rules;
}

function engineOf(settings: GoQuorumSettings): EngineRules {
  const { algorithm, epochLength, policy, quorumRule, requestTimeoutSeconds, maxRequestTimeoutSeconds } =
    settings;
  const inOrderOf = (order: GoQuorumAlgorithm): ProposerPolicy => {
    const sorted = new WeakMap<readonly Address[], Address[]>();
    return ({ validators, previousProposer, blockNumber, round }) => {
      const turns = sorted.get(validators) ?? sortGoQuorumValidators(order, validators);
      sorted.set(validators, turns);
      return goQuorumProposerOf(settings, turns, blockNumber === 1 ? ZERO_ADDRESS : previousProposer, round);
    };
  };
  return {
    client: "goquorum",
    format: algorithm,
    voting: { epochLength, firstEpochBlock: 0, countsEpochVote: true, countsVoteBeforeOverride: false },
    policy,
    proposerPolicy: inOrderOf(algorithm),
    // A set that is read from disk is sorted as in IBFT 1, and stays so.
    restartedProposerPolicy: algorithm === "qbft" ? inOrderOf("ibft1") : undefined,
    quorumRule,
    requestTimeoutSeconds,
    maxRequestTimeoutSeconds,
    startsRoundAtParent: algorithm === "ibft1",
    keepsFirstTimestamp: true,
    emptyBlockWait: { others: "wait-while-empty", endsOnVote: false, isInWholePeriods: false },
    allowsGasPrice: settings.isGasPriceEnabled,
    quorumOf: (count) => goQuorumQuorumSize(settings, count),
    roundSeconds(round) {
      // IBFT 1 adds a doubling number of seconds to the timeout, where QBFT doubles the timeout.
      if (algorithm === "ibft1") return requestTimeoutSeconds + (round > 0 ? 2 ** round : 0);
      return Math.min(
        requestTimeoutSeconds * 2 ** round,
        round > 0 ? maxRequestTimeoutSeconds || Infinity : Infinity,
      );
    },
    // F + 1, of whom at least one is honest.
    catchUpCountOf: goQuorumSealsToImport,
  };
}

/** A change of the validators' source shows a block after its stage has begun. */
function stagesIn({ stages }: GoQuorumConfig): Stage[] {
  return stages.flatMap(({ block, settings: { validatorContract, algorithm } }, index) => {
    const before = stages[index - 1]?.settings ?? { validatorContract, algorithm: undefined };
    const begun = {
      from: block,
      isTime: false,
      validatorContract: before.validatorContract,
      setsSource: before.algorithm !== algorithm,
    };
    return before.validatorContract === validatorContract
      ? begun
      : [begun, { from: block + 1, isTime: false, validatorContract, setsSource: true }];
  });
}

/** A setting lasts until a later stage changes that same setting. */
function withTransition(config: GoQuorumConfig, { block, changes, validators }: Transition): GoQuorumConfig {
  const inherited = goQuorumSettingsAt(config, block);
  const existing = config.stages.find((stage) => stage.block === block);
  let lasting = Object.entries(changes).filter(([key]) => key in inherited);
  const amend = (stage: GoQuorumStage): GoQuorumStage => {
    lasting = lasting.filter(
      ([key]) => stage.settings[key as keyof GoQuorumSettings] === inherited[key as keyof GoQuorumSettings],
    );
    return { ...stage, settings: { ...stage.settings, ...Object.fromEntries(lasting) } };
  };
  const [first, ...rest] = config.stages;
  const stages = [
    ...rest.filter((stage) => stage.block < block),
    amend({ block, settings: inherited, validators: keepOrder(existing?.validators, validators) }),
    ...rest.filter((stage) => stage.block > block).map(amend),
  ];
  return { ...config, stages: [first, ...stages] };
}

function keepOrder(
  listed: GoQuorumStage["validators"],
  added: GoQuorumStage["validators"],
): GoQuorumStage["validators"] {
  return added === undefined || isDeepStrictEqual(listed?.toSorted(), added.toSorted()) ? listed : added;
}
