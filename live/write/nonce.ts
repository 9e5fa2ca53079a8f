/** Whether a nonce is free for a transaction. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { named } from "../../base/names";
import { option } from "../../base/terms";
import { fetchNonce } from "../node-reads";
import type { RpcClient } from "../rpc-client";

/** Signing is deterministic, so a used nonce could give the bytes of an old transaction, whose receipt would pass for ours. */
export function nonceUsed(from: Address, nonce: number, next: number, isGiven: boolean): InputError {
  return new InputError("NONCE_USED", {
    problem: `A transaction of ${named(from)} with nonce ${nonce} is mined already, and the next is ${next}`,
    fix: `See what it did, and ${isGiven ? `leave ${option("nonce")} out` : "run this again"} if this one is still wanted`,
  });
}

/** A transaction that still waits may be this very one from an earlier run, and no rehearsal has seen it. */
export function senderBusy(rpc: RpcClient, from: Address, nonce: number): InputError {
  return new InputError("SENDER_BUSY", {
    problem: `An earlier transaction of ${named(from)} still waits for a block at ${rpc.name}`,
    fix: `Let it be mined first, or replace it with ${option("nonce", nonce)} and a higher ${option("gasPriceWei")}`,
  });
}

/**
 * Past a gap a transaction waits, for days perhaps, and then runs on a chain that no rehearsal has seen.
 * @param mined The sender's count at the newest block.
 */
export async function assertNoNonceGap(
  rpc: RpcClient,
  from: Address,
  nonce: number,
  mined: number,
): Promise<void> {
  const next = Math.max(mined, await fetchNonce(rpc, from, "pending"));
  if (nonce <= next) return;
  throw new InputError("NONCE_AHEAD", {
    problem: `The next nonce of ${named(from)} is ${next}, so a transaction with ${nonce} would wait, and run unrehearsed once the gap is filled. Nothing was sent`,
    fix: `Leave ${option("nonce")} out, or give that of a waiting transaction`,
  });
}
