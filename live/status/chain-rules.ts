/** The settings that a chain is judged by: those of its genesis, or what its headers show. */
import type { Address } from "../../base/address";
import { hasCode, InputError } from "../../base/errors";
import type { Finding } from "../../base/findings";
import type { BlockPosition } from "../../consensus/forks";
import type { BftSettings } from "../../consensus/settings";
import { settingsAfter } from "../../consensus/transitions";
import { nearestBftConfig } from "../../genesis/goquorum/parse";
import { besuDialect, type DialectAt, goQuorumDialect } from "../../simulator/dialect";
import { inferGenesis } from "../copy/infer-genesis";
import { gapOf, type RecentBlocks, type Step } from "../copy/recent-blocks";
import { settingsFor } from "../copy/settings";
import { type KnownChain, readRules, type RulesAt } from "../known-chain";
import type { RpcClient } from "../rpc-client";

export interface ChainRules {
  readonly isFromGenesis: boolean;
  /** Whether neither the genesis, the node nor any block shows the request timeout. */
  readonly isTimeoutGuessed: boolean;
  /** Whether a contract names the validators, at an address that could not be found. */
  readonly isContractUnknown: boolean;
  readonly rulesAt: RulesAt;
  readonly dialectAt: DialectAt;
  readonly periodSeconds: number;
  /** 0 is off, or not known. */
  readonly emptyPeriodSeconds: number;
  /** How long after the head the chain may rest. */
  readonly restSeconds: number;
  /** Whether round 0's proposer was free to let its turn pass. */
  readonly mayHoldBack: (step: Step) => boolean;
  readonly findings: readonly Finding[];
}

type Reading = Pick<KnownChain, "engineAt" | "rulesAt">;

const EMPTY_SAMPLES = 8;
/** With a quorum up, validators that are down cannot cost this many blocks in a row their first round. */
const LEAST_PASSED_ON = 3;

export async function chainRulesOf(
  rpc: RpcClient,
  recent: RecentBlocks,
  known: KnownChain | undefined,
  contractAddress: Address | undefined,
): Promise<ChainRules> {
  const { pinned } = recent;
  // The wait for block 1 is the time until the nodes were started.
  const steps = recent.steps.filter(({ parent }) => parent.number > 0);
  const reading = known
    ? {
        ...(await settingsFor(rpc, recent, known, contractAddress)),
        isTimeoutGuessed: false,
        isContractUnknown: false,
      }
    : await infer(rpc, recent, contractAddress);
  const dialectAt: DialectAt = (number) => {
    const { genesis, goQuorum } = reading.engineAt(number);
    return (goQuorum ? goQuorumDialect(goQuorum) : besuDialect(genesis.config.bft))(number);
  };
  const dialect = dialectAt(pinned.number + 1);
  const settings = timingAfter(reading, pinned);
  const empties = steps.filter(isEmpty).slice(0, EMPTY_SAMPLES);
  const busy = steps.filter((step) => !isEmpty(step)).slice(0, EMPTY_SAMPLES);
  // In Besu only round 0's proposer holds an empty block back, so the next one makes it a timeout later.
  const isPassedOn =
    !dialect.doAllHoldBack &&
    (known ? settings.emptyBlockPeriodSeconds > 0 : !allTookLonger(busy)) &&
    allTookLonger(empties);

  let periodSeconds = settings.blockPeriodMilliseconds / 1000 || settings.blockPeriodSeconds;
  if (!known && isPassedOn && steps.every(({ header }) => header.round))
    periodSeconds = Math.max(1, Math.min(...steps.map(gapOf)) - dialect.roundSeconds(0));
  const emptyPeriodSeconds = known
    ? settings.emptyBlockPeriodSeconds
    : inferEmptyPeriod(steps, empties, periodSeconds, dialect.roundSeconds(0));
  return {
    ...reading,
    isFromGenesis: known !== undefined,
    dialectAt,
    periodSeconds,
    emptyPeriodSeconds,
    restSeconds: isPassedOn
      ? periodSeconds + dialect.roundSeconds(0)
      : Math.max(periodSeconds, emptyPeriodSeconds),
    mayHoldBack: (step) =>
      !dialect.doAllHoldBack &&
      (known ? gapOf(step) < timingAfter(reading, step.parent).emptyBlockPeriodSeconds : isPassedOn),
  };
}

export function isEmpty({ header }: Step): boolean {
  return header.gasUsed === 0n;
}

function allTookLonger(steps: readonly Step[]): boolean {
  return steps.length >= LEAST_PASSED_ON && steps.every(({ header }) => header.round);
}

function timingAfter({ engineAt }: Reading, parent: BlockPosition): BftSettings {
  const { genesis, goQuorum } = engineAt(parent.number + 1);
  const bft = goQuorum ? nearestBftConfig(goQuorum) : genesis.config.bft;
  if (bft === undefined)
    throw new InputError("ENGINE_UNSUPPORTED", "The genesis is not that of a QBFT or IBFT chain.");
  return settingsAfter({ forks: genesis.config.forks, bft }, parent);
}

async function infer(
  rpc: RpcClient,
  recent: RecentBlocks,
  contractAddress: Address | undefined,
): Promise<Reading & Pick<ChainRules, "isTimeoutGuessed" | "isContractUnknown" | "findings">> {
  let isContractUnknown = false;
  const { genesis, findings } = await inferGenesis(rpc, recent, contractAddress).catch((error: unknown) => {
    if (!hasCode(error, "CONTRACT_UNKNOWN")) throw error;
    // The timers can be told all the same, from a head that passes for one in header mode.
    isContractUnknown = true;
    return inferGenesis(
      rpc,
      { ...recent, pinned: { ...recent.pinned, validators: [recent.pinned.proposer] } },
      undefined,
    );
  });
  const { config } = genesis as { config: { isQuorum?: boolean; qbft?: object; ibft?: object } };
  if (config.isQuorum && isSticky(recent.steps))
    Object.assign(config.qbft ?? config.ibft ?? {}, { policy: 1 });
  return {
    ...(await readRules(genesis, "The assumed genesis")),
    isContractUnknown,
    isTimeoutGuessed: findings.some(
      ({ code, severity }) => code === "ASSUMED_REQUEST_TIMEOUT" && severity === "warning",
    ),
    findings: [],
  };
}

/** In turn, nobody makes two blocks in a row unless the rounds have gone all the way round. */
function isSticky(steps: readonly Step[]): boolean {
  return 2 * steps.filter(({ header, parent }) => header.proposer === parent.proposer).length > steps.length;
}

function inferEmptyPeriod(
  steps: readonly Step[],
  empties: readonly Step[],
  period: number,
  timeout: number,
): number {
  if (empties.length > 0) {
    const shortest = Math.min(...empties.map(gapOf));
    return shortest > period && empties.some(({ header }) => !header.round) ? shortest : 0;
  }
  // Blocks that come only with transactions, some after a rest, show how long the period is at least.
  const rests = steps.filter((step) => !step.header.round && gapOf(step) > period + timeout).map(gapOf);
  return rests.length > 1 ? Math.max(...rests) : 0;
}
