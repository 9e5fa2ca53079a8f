/** Several calls as one action: they run in order, all or none, and nobody can act between them. */
import { id } from "ethers/hash";

import type { Address } from "../../base/address";
import { InputError, QuorateError } from "../../base/errors";
import type { Hex } from "../../base/hex";
import { simulateNextCall } from "../write/revert";
import { callOwner, OWNER_ABI, type OwnerView, RUN_BATCH_SIGNATURE } from "./owner";
import type { OwnerCall, Proposal } from "./proposal";

const RUN_BATCH = "runBatch";
const RUN_BATCH_SELECTOR = id(RUN_BATCH_SIGNATURE).slice(0, 10);

/** The one call that makes all of `calls`. Throws if this PolicyOwner cannot. */
export function batchOf(owner: OwnerView, calls: readonly OwnerCall[]): OwnerCall {
  assertRunsBatches(owner);
  return { target: owner.address, value: 0n, data: callOwner(owner.address, RUN_BATCH, calls).data };
}

export function assertRunsBatches({ address, runsBatches }: OwnerView): void {
  if (runsBatches) return;
  throw new InputError("FUNCTION_UNKNOWN", {
    problem: `The policy owner at ${address} is of an earlier build, which cannot run several calls as one`,
    fix: "Propose them one at a time, each after the last has been executed, or hand over to a new policy owner",
  });
}

/** The calls of a batch. Nothing if the action is none. */
export function callsInBatch({ owner, action }: Proposal): OwnerCall[] | undefined {
  if (action.target !== owner || !action.data.startsWith(RUN_BATCH_SELECTOR)) return undefined;
  const calls = decodeBatch(action.data);
  // Only if they encode back to the data: otherwise the contract might read other calls from it.
  if (calls.length > 0 && action.value === 0n && callOwner(owner, RUN_BATCH, calls).data === action.data)
    return calls;
  throw new QuorateError("ACTION_UNREADABLE", {
    problem: "The action is a batch, but no well-formed list of calls",
    fix: "Do not approve it",
  });
}

/** What a view would answer once the PolicyOwner has made `calls`. */
export async function answerAfter(
  owner: OwnerView,
  calls: readonly OwnerCall[],
  view: OwnerCall,
): Promise<Hex> {
  const { target, data } = calls.length === 0 ? view : batchOf(owner, [...calls, view]);
  const message = { from: owner.address, to: target, data };
  const output = await simulateNextCall(owner.rpc, message, { description: "The batch" });
  if (calls.length === 0) return output;
  const [results] = OWNER_ABI.decodeFunctionResult(RUN_BATCH, output) as unknown as [Hex[]];
  return results[calls.length] ?? "0x";
}

function decodeBatch(data: Hex): OwnerCall[] {
  try {
    const [calls] = OWNER_ABI.decodeFunctionData(RUN_BATCH, data) as unknown as [[string, bigint, Hex][]];
    return Array.from(calls, ([target, value, bytes]) => ({
      target: target.toLowerCase() as Address,
      value,
      data: bytes,
    }));
  } catch {
    return [];
  }
}
