import { ZERO_ADDRESS } from "../base/address";
import type { ExtraDataFormat } from "../consensus/extra-data";
import {
  type GoQuorumConfig,
  goQuorumProposerOf,
  goQuorumQuorumSize,
  goQuorumSealsToImport,
  goQuorumSettingsAt,
  sortGoQuorumValidators,
} from "../consensus/goquorum";
import { type ProposerPolicy, roundRobinProposer } from "../consensus/proposer";
import { quorumSize } from "../consensus/quorum";
import type { BftConfig } from "../consensus/settings";

/** The rules on which Besu and GoQuorum differ, for one block. */
export interface Dialect {
  readonly format: ExtraDataFormat;
  readonly epochLength: number;
  readonly proposerPolicy: ProposerPolicy;
  /** Whether all validators sit out an empty-block period, or only round 0's proposer. */
  readonly doAllHoldBack: boolean;
  readonly allowsGasPrice: boolean;
  quorumOf(validatorCount: number): number;
  roundSeconds(round: number): number;
  /** How many validators in later rounds pull one forward, if any number does. */
  catchUpCountOf(validatorCount: number): number | undefined;
}

export type DialectAt = (blockNumber: number) => Dialect;

export function besuDialect(bft: BftConfig | undefined): DialectAt {
  // Another engine makes no blocks here, so only the format is ever asked of it.
  const { engine = "qbft", epochLength = 1, requestTimeoutSeconds = 1 } = bft ?? {};
  const dialect: Dialect = {
    format: engine,
    epochLength,
    proposerPolicy: roundRobinProposer,
    doAllHoldBack: false,
    allowsGasPrice: true,
    quorumOf: quorumSize,
    roundSeconds: (round) => requestTimeoutSeconds * 2 ** round,
    catchUpCountOf: () => undefined,
  };
  return () => dialect;
}

export function goQuorumDialect(config: GoQuorumConfig): DialectAt {
  return (blockNumber) => {
    const settings = goQuorumSettingsAt(config, blockNumber);
    const { algorithm, requestTimeoutSeconds, maxRequestTimeoutSeconds } = settings;
    return {
      format: algorithm,
      epochLength: settings.epochLength,
      proposerPolicy: ({ validators, previousProposer, round }) => {
        const previous = blockNumber === 1 ? ZERO_ADDRESS : previousProposer;
        return goQuorumProposerOf(settings, sortGoQuorumValidators(algorithm, validators), previous, round);
      },
      doAllHoldBack: true,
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
  };
}
