/** Planning and recovery for a running chain. Both work on a copy, and send nothing to the node. */
import type { Address } from "../base/address";
import { type ChangePlan, planChangesOn, type PlanChangesOptions } from "../rehearsal/planning/plan-changes";
import { recoverChainOn, type RecoverOptions } from "../rehearsal/recovery/recover";
import type { Recovery } from "../rehearsal/recovery/recovery";
import { healthOf } from "../simulator/faults";
import { copyLiveChain, type CopyOptions, type LiveCopy } from "./copy/copy-chain";
import type { RpcClient } from "./rpc-client";

export async function planLiveChanges(
  rpc: RpcClient,
  copying: CopyOptions,
  options: PlanChangesOptions,
): Promise<ChangePlan> {
  return planChangesOn(await quietCopy(rpc, copying), options);
}

export async function recoverLiveChain(
  rpc: RpcClient,
  copying: CopyOptions,
  options: RecoverOptions,
): Promise<Recovery> {
  const copy = await quietCopy(rpc, copying);
  const block = copy.pinned.number - 1;
  // Headers do not list a contract's validators, and a broken contract names them only on the state before.
  const fetchLastSet = async (): Promise<readonly Address[]> =>
    block < 0 ? [] : (await healthOf((await quietCopy(rpc, { ...copying, block })).node)).validators;
  return recoverChainOn({ ...copy, fetchLastSet }, options);
}

function quietCopy(rpc: RpcClient, options: CopyOptions): Promise<LiveCopy> {
  return copyLiveChain(rpc, { ...options, onConsoleLog: () => undefined });
}
