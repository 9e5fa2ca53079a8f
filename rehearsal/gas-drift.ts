/** The warning that the gas limit is falling, for a rehearsal and for a running chain alike. */
import type { Address } from "../base/address";
import { formatNumber } from "../base/count";
import { formatList } from "../base/format-list";
import { blocksUntilBelow, inTurnAfter, loweringValidators, TRANSFER_GAS } from "../consensus/gas-drift";
import type { Stage } from "./stage";
import { formatDuration } from "./words";

export interface GasDrift {
  /** The validators whose blocks lower the gas limit. */
  readonly validators: readonly Address[];
  /** What `getValidators()` takes in contract mode, and otherwise a transfer. */
  readonly neededGas: number;
  /** Until the limit is below that. */
  readonly blocksLeft: number;
  readonly secondsLeft: number;
}

export interface DriftTerms {
  readonly gasLimit: bigint;
  readonly isContractMode: boolean;
  /** What to call each of the drift's validators. */
  readonly names: readonly string[];
}

export function describeGasDrift(drift: GasDrift, { gasLimit, isContractMode, names }: DriftTerms): string {
  const { neededGas, blocksLeft, secondsLeft } = drift;
  const [verb, nodes] = names.length === 1 ? ["lowers", "its node"] : ["lower", "their nodes"];
  const outcome = isContractMode
    ? `the ${formatNumber(neededGas)} gas of getValidators(), and the chain halts`
    : `the ${formatNumber(neededGas)} gas of a transfer, and the chain takes no transaction`;
  return (
    `${formatList(names)} ${verb} the gas limit at each turn, and it is now ${formatNumber(Number(gasLimit))}. ` +
    `If that goes on, in about ${formatDuration(secondsLeft)} (${formatNumber(blocksLeft)} blocks) it is below ${outcome}. ` +
    `Check target-gas-limit on ${nodes}, and give every validator the same.`
  );
}

/** Every step of a plan can pass on a chain that is bound to halt some hours later. This says so, if it is. */
export function forecastGasDrift({
  node,
  head,
  set,
  journal,
  conditions,
  isQbftLive,
}: Stage): string | undefined {
  const { planner, chain } = node;
  if (!isQbftLive || chain.gasTargets.size === 0) return undefined;
  const working = set.members.filter((member) => !conditions.offline.has(member));
  const { gasLimit } = head;
  const outlook = { gasLimit, proposers: inTurnAfter(working, head.coinbase), targets: chain.gasTargets };
  const isContractMode = chain.rules.toBuild(head).validatorContract !== undefined;
  const neededGas = (isContractMode ? planner.validators.contractGas : undefined) ?? TRANSFER_GAS;
  const blocksLeft = blocksUntilBelow(outlook, neededGas);
  const validators = loweringValidators(outlook);
  if (blocksLeft === undefined || validators.length === 0) return undefined;

  const secondsLeft = Math.round(blocksLeft * planner.periodAfter(head));
  const drift = { validators, neededGas: Number(neededGas), blocksLeft, secondsLeft };
  const names = validators.map((validator) => journal.names.of(validator));
  return describeGasDrift(drift, { gasLimit, isContractMode, names });
}

export function reportGasDrift(stage: Stage): void {
  const forecast = forecastGasDrift(stage);
  if (forecast !== undefined)
    stage.journal.report("warning", "GAS_LIMIT_FALLING", undefined, { problem: forecast });
}
