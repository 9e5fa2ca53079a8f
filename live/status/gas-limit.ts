/** Whether validators are taking the gas limit down to where the chain stops working, and how long that leaves. */
import { formatNumber } from "../../base/count";
import { type Finding, note, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { toQuantity } from "../../base/hex";
import { blocksUntilBelow, inTurnAfter, loweringValidators, TRANSFER_GAS } from "../../consensus/gas-drift";
import { GET_VALIDATORS } from "../../evm/validator-contract";
import { describeGasDrift, type GasDrift } from "../../rehearsal/gas-drift";
import { SUSPECT_GAS_LIMIT } from "../../rehearsal/recovery/causes";
import { gasTargetsIn } from "../copy/gas-targets";
import type { RpcClient } from "../rpc-client";
import type { Evidence, Judgement } from "./judge";

export interface GasLimitReport {
  readonly drift?: GasDrift;
  readonly findings: readonly Finding[];
}

/** It asks the node nothing unless a validator lowers the limit. */
export async function watchGasLimit(
  rpc: RpcClient,
  { head, steps, set, rules }: Evidence,
  { chain, validators: presence, stall }: Judgement,
): Promise<GasLimitReport> {
  const { gasLimit } = head;
  const working = presence.flatMap(({ address, status }) =>
    status === "offline" || status === "absent" ? [] : address,
  );
  const targets = gasTargetsIn(steps, rules.rulebook);
  const outlook = { gasLimit, proposers: inTurnAfter(working, head.proposer), targets };
  const validators = loweringValidators(outlook);
  if (validators.length === 0) return { findings: [] };

  const names = formatList(validators);
  if (set.brokenContract && gasLimit < SUSPECT_GAS_LIMIT) {
    const words = {
      problem: `The blocks of ${names} have lowered the gas limit to ${formatNumber(Number(gasLimit))}, which is all that getValidators() gets`,
      fix: "Raise target-gas-limit on every validator before the chain goes on",
    };
    return { findings: [warning("GAS_LIMIT_FALLING", words)] };
  }

  const contract = rules.rulebook.toBuild(head).validatorContract;
  const call = { to: contract, data: GET_VALIDATORS };
  const estimate = contract && (await rpc.tryCall("eth_estimateGas", call, toQuantity(head.number)));
  const neededGas =
    typeof estimate === "string" && /^0x[\da-f]+$/i.test(estimate) ? BigInt(estimate) : TRANSFER_GAS;
  const blocksLeft = blocksUntilBelow(outlook, neededGas);
  if (blocksLeft === undefined) {
    const words = {
      problem: `The blocks of ${names} lower the gas limit, and others raise it again. Without those it would keep falling`,
      fix: "Give every validator the same target-gas-limit",
    };
    return { findings: stall ? [] : [note("GAS_DIFFERS", words)] };
  }

  const secondsLeft = Math.round(blocksLeft * (chain.averageBlockSeconds || chain.blockPeriodSeconds));
  const drift = { validators, neededGas: Number(neededGas), blocksLeft, secondsLeft };
  const terms = { gasLimit, isContractMode: chain.mode === "contract", names: validators };
  return { drift, findings: [warning("GAS_LIMIT_FALLING", { problem: describeGasDrift(drift, terms) })] };
}
