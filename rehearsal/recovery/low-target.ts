/** A gas target that has stopped a chain, or would stop it again after any remedy. */
import { formatNumber } from "../../base/count";
import { type Finding, warning } from "../../base/findings";
import { loweringValidators } from "../../consensus/gas-drift";
import type { ChainHealth } from "../../simulator/faults";
import type { SimulatorNode } from "../../simulator/node";
import type { Names } from "../words";
import { SUSPECT_GAS_LIMIT } from "./causes";

export interface LowTarget {
  /** Present if it is why the validator contract fails. */
  readonly cause?: { readonly diagnosis: string; readonly step: string };
  readonly findings: readonly Finding[];
}

/** @param isLimitKnown False if the head is only described, and so has the gas limit of block 0. */
export function findLowTarget(
  { chain: { head, rules, gasTargets: targets } }: SimulatorNode,
  { validators }: ChainHealth,
  names: Names,
  isLimitKnown: boolean,
): LowTarget {
  const { gasLimit } = head;
  // One that has reached its target lowers nothing more, and would undo the others' raising.
  const low = loweringValidators({ gasLimit: gasLimit + 1n, proposers: [...targets.keys()], targets }).filter(
    (one) => (targets.get(one) ?? gasLimit) < SUSPECT_GAS_LIMIT,
  );
  if (low.length === 0) return { findings: [] };
  const who = names.list(low);
  const step = `Raise target-gas-limit on ${who}, and give every validator the same`;
  const isContractFailing = validators.length === 0 && rules.toBuild(head).validatorContract !== undefined;
  if (!isContractFailing || (isLimitKnown && gasLimit >= SUSPECT_GAS_LIMIT)) {
    const problem = `The blocks of ${who} lower the gas limit. If that goes on, the chain stops working`;
    return { findings: [warning("GAS_LIMIT_FALLING", { problem, fix: step })] };
  }
  const diagnosis = isLimitKnown
    ? `A low target-gas-limit on ${who} has taken the gas limit down to ${formatNumber(Number(gasLimit))}, which is all that getValidators() gets.`
    : `The likely cause is the low target-gas-limit on ${who}, since getValidators() gets only a block's gas.`;
  return { cause: { diagnosis, step: `${step}. Otherwise the limit goes on falling.` }, findings: [] };
}
