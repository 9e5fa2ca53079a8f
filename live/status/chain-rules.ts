/** The settings that a chain is judged by: those of its genesis, or what its headers show. */
import { hasCode } from "../../base/errors";
import type { Finding } from "../../base/findings";
import type { Release } from "../../consensus/rules/releases/release";
import { emptyBlockPeriodKey } from "../../consensus/rules/releases/table";
import type { Rulebook } from "../../consensus/rules/rulebook";
import { withOrderSeenIn, withPeriodSeenIn } from "../copy/goquorum";
import { type Hints, inferGenesis } from "../copy/infer-genesis";
import { type BlockTurn, type BlockWithParent, gapOf, type RecentBlocks } from "../copy/recent-blocks";
import { promptBlockAfter, wastedRoundsOf } from "../copy/rounds";
import { compareWithGenesis, loadAssumed } from "../copy/settings";
import type { KnownChain } from "../known-chain";
import type { RpcClient } from "../rpc-client";

export interface ChainRules {
  readonly rulebook: Rulebook;
  readonly isFromGenesis: boolean;
  /** Whether neither the genesis, the node nor any block shows the request timeout. */
  readonly isTimeoutGuessed: boolean;
  /** Whether a contract names the validators, at an address that could not be found. */
  readonly isContractUnknown: boolean;
  /** Whether empty blocks that all take a second round are put down to an empty-block period of unknown length. */
  readonly isHoldBackGuessed: boolean;
  /** How long after the head the next block comes when all is well and there is nothing to put in it. */
  readonly restSeconds: number;
  /** How many of a block's first rounds were no proposer's fault. */
  readonly wastedRounds: (step: BlockWithParent<BlockTurn>) => number;
  readonly findings: readonly Finding[];
}

type Reading = Omit<ChainRules, "restSeconds" | "wastedRounds">;

const EMPTY_SAMPLES = 8;
/** With a quorum up, validators that are down cannot cost this many blocks in a row their first round. */
const LEAST_PASSED_ON = 3;

/** @param known As `release` reads it. */
export async function chainRulesOf(
  rpc: RpcClient,
  recent: RecentBlocks,
  known: KnownChain | undefined,
  hints: Hints,
  release: Release,
): Promise<ChainRules> {
  const reading: Reading = known
    ? {
        ...{
          rulebook: withPeriodSeenIn(known.rules, recent),
          isFromGenesis: true,
          findings: compareWithGenesis(known, recent, hints.contractAddress),
        },
        ...{ isTimeoutGuessed: false, isContractUnknown: false, isHoldBackGuessed: false },
      }
    : await infer(rpc, recent, hints, release);
  const { isHoldBackGuessed } = reading;
  const rulebook = withOrderSeenIn(reading.rulebook, recent);
  const { pinned } = recent;
  const { periodSeconds } = rulebook.toBuild(pinned);
  const engine = rulebook.engineAt(pinned.number + 1);
  // Where only round 0's proposer holds an empty block back, the next one makes it a timeout later.
  const isPassedOn = isHoldBackGuessed || (known !== undefined && isPassedOnUnder(rulebook, recent));
  const promptAt = promptBlockAfter(rulebook, pinned, [pinned.proposer])?.finalAt;
  return {
    ...reading,
    rulebook,
    restSeconds: isPassedOn
      ? periodSeconds + engine.roundSeconds(0)
      : (promptAt ?? pinned.timestamp + periodSeconds) - pinned.timestamp,
    wastedRounds: (step) => (isHoldBackGuessed ? 1 : wastedRoundsOf(step, rulebook)),
  };
}

export function isEmpty({ header }: BlockWithParent): boolean {
  return header.gasUsed === 0n;
}

function allTookLonger(steps: readonly BlockWithParent[]): boolean {
  return steps.length >= LEAST_PASSED_ON && steps.every(({ header }) => header.round);
}

/** The wait for block 1 is the time until the nodes were started, so it is left out. */
function samplesOf({ steps: all }: RecentBlocks): Record<"steps" | "empties" | "busy", BlockWithParent[]> {
  const steps = all.filter(({ parent }) => parent.number > 0);
  return {
    steps,
    empties: steps.filter(isEmpty).slice(0, EMPTY_SAMPLES),
    busy: steps.filter((step) => !isEmpty(step)).slice(0, EMPTY_SAMPLES),
  };
}

function onlyProposerWaits(rulebook: Rulebook, { pinned }: RecentBlocks): boolean {
  const { format, emptyBlockWait } = rulebook.engineAt(pinned.number + 1);
  return format === "qbft" && emptyBlockWait.others === "do-not-wait";
}

function isPassedOnUnder(rulebook: Rulebook, recent: RecentBlocks): boolean {
  return (
    onlyProposerWaits(rulebook, recent) &&
    rulebook.toBuild(recent.pinned).emptyPeriodSeconds > 0 &&
    allTookLonger(samplesOf(recent).empties)
  );
}

async function infer(rpc: RpcClient, recent: RecentBlocks, hints: Hints, release: Release): Promise<Reading> {
  let isContractUnknown = false;
  const assumed = await inferGenesis(rpc, recent, hints).catch((error: unknown) => {
    if (!hasCode(error, "CONTRACT_UNKNOWN")) throw error;
    // The timers can be told all the same, from a head that passes for one in header mode.
    isContractUnknown = true;
    return inferGenesis(
      rpc,
      { ...recent, pinned: { ...recent.pinned, validators: [recent.pinned.proposer] } },
      { client: hints.client },
    );
  });
  const { rules } = await loadAssumed(assumed.genesis, release);
  const { steps, empties, busy } = samplesOf(recent);
  const isHoldBackGuessed =
    onlyProposerWaits(rules, recent) && !allTookLonger(busy) && allTookLonger(empties);

  const { section } = assumed;
  const timeout = section.requesttimeoutseconds;
  if (isHoldBackGuessed && steps.every(({ header }) => header.round))
    section.blockperiodseconds = Math.max(1, Math.min(...steps.map(gapOf)) - timeout);
  const isGoQuorum = rules.client === "goquorum";
  const emptyKey = isGoQuorum ? "emptyblockperiodseconds" : emptyBlockPeriodKey(release);
  section[emptyKey] = inferEmptyPeriod(steps, empties, section.blockperiodseconds, timeout);
  return {
    rulebook: (await loadAssumed(assumed.genesis, release)).rules,
    isFromGenesis: false,
    isContractUnknown,
    isHoldBackGuessed,
    isTimeoutGuessed: assumed.findings.some(
      ({ code, severity }) => code === "ASSUMED_REQUEST_TIMEOUT" && severity === "warning",
    ),
    findings: [],
  };
}

function inferEmptyPeriod(
  steps: readonly BlockWithParent[],
  empties: readonly BlockWithParent[],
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
