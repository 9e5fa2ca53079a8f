/** Planning and recovery for a running chain. Both work on a copy, and send nothing to the node. */
import type { Address } from "../base/address";
import { type ChangePlan, planChangesOn, type PlanChangesOptions } from "../rehearsal/planning/plan-changes";
import { recoverChainOn, type RecoverOptions } from "../rehearsal/recovery/recover";
import type { Recovery } from "../rehearsal/recovery/recovery";
import { healthOf } from "../simulator/faults";
import { copyLiveChain, type CopyOptions, type LiveCopy } from "./copy/copy-chain";
import type { RpcClient } from "./rpc-client";
import { observedIn } from "./status/observed";
import { ChainWatcher, type StatusOptions } from "./status/watcher";

export async function planLiveChanges(
  rpc: RpcClient,
  copying: CopyOptions,
  options: PlanChangesOptions,
): Promise<ChangePlan> {
  return planChangesOn(await quietCopy(rpc, copying), options);
}

/** It copies the chain from the node that the others bear out. If none answers, it goes by the logs. */
export async function recoverLiveChain(
  nodes: RpcClient | readonly RpcClient[],
  copying: CopyOptions & Pick<StatusOptions, "timeoutSeconds">,
  options: RecoverOptions,
): Promise<Recovery> {
  const watcher = await ChainWatcher.create(nodes, { ...copying, logs: options.logs });
  const status = await watcher.pollOnce();
  const rpc = watcher.leader?.client;
  if (rpc === undefined || status.chain === undefined) return recoverChainOn(undefined, options);
  const copy = await quietCopy(rpc, copying);
  // A block may have come since.
  const observed = copy.pinned.number === status.chain.head.number ? observedIn(status) : undefined;
  const block = copy.pinned.number - 1;
  // Headers do not list a contract's validators, and a broken contract names them only on the state before.
  const fetchLastSet = async (): Promise<readonly Address[]> =>
    block < 0 ? [] : (await healthOf((await quietCopy(rpc, { ...copying, block })).node)).validators;
  return recoverChainOn({ ...copy, fetchLastSet, observed }, options);
}

function quietCopy(rpc: RpcClient, options: CopyOptions): Promise<LiveCopy> {
  return copyLiveChain(rpc, { ...options, onConsoleLog: () => undefined });
}
