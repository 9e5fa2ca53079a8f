/**
 * Getting a signed transaction into a block. It is signed once, and its hash is known before it leaves, so a lost
 * reply is settled by looking for it. Only the same bytes are ever offered again, and those can be mined only once.
 */
import { setTimeout as sleep } from "node:timers/promises";

import { hasCode, QuorateError } from "../../base/errors";
import type { Hex } from "../../base/hex";
import { named } from "../../base/names";
import { option } from "../../base/terms";
import { NodeError } from "../endpoint";
import { fetchHeadNumber } from "../node-reads";
import { type RpcClient, RpcRefusal } from "../rpc-client";
import { type DecodedTransaction, describeUnknownFate, fetchFate } from "./fate";
import { fetchReceipt, type Receipt } from "./receipt";
import { fixForFinalRefusal } from "./refusal";

export const DEFAULT_WAIT_SECONDS = 120;

/** Longer than a block usually takes. */
const SECONDS_BEFORE_NOTICE = 15;
const FIRST_PAUSE_MILLISECONDS = 50;
const LONGEST_PAUSE_MILLISECONDS = 1000;

export interface DeliveryOptions {
  /** For the receipt. Default: 120. */
  readonly waitSeconds?: number | undefined;
  /** Told once, when a receipt is slow to come, what is known of the transaction. */
  readonly onDelayed?: ((notice: string) => void) | undefined;
}

/** Looks again and again, less and less often, until `look` finds something or the time is up. */
export async function poll<Found>(
  seconds: number,
  look: () => Promise<Found | undefined>,
): Promise<Found | undefined> {
  const deadline = performance.now() + seconds * 1000;
  for (let pause = FIRST_PAUSE_MILLISECONDS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MILLISECONDS)) {
    const found = await look();
    if (found !== undefined || performance.now() >= deadline) return found;
    await sleep(pause);
  }
}

export async function isKnownTo(rpc: RpcClient, hash: Hex): Promise<boolean> {
  return (await rpc.call("eth_getTransactionByHash", hash)) !== null;
}

interface Circumstances {
  /** Whether a file has the transaction, so that another run would take it up. */
  readonly isRecorded: boolean;
  /** Whether it is meant to push out a waiting transaction with its nonce. */
  readonly isReplacing?: boolean;
}

/**
 * Resolves to the receipt, whether or not the transaction succeeded. After `TRANSACTION_REPLACED` it can never be
 * mined. After `TRANSACTION_REFUSED` no node took it from this call. After `TRANSACTION_UNCONFIRMED` anything is possible.
 */
export async function deliver(
  rpc: RpcClient,
  signed: DecodedTransaction,
  { waitSeconds = DEFAULT_WAIT_SECONDS, onDelayed }: DeliveryOptions,
  { isRecorded, isReplacing = false }: Circumstances,
): Promise<Receipt> {
  const { raw, hash, from, nonce } = signed;
  const seen = { firstHead: Infinity, mayBeOut: false, state: "" };

  /** Resolves to the node's error, if it answers with one. */
  async function offer(): Promise<RpcRefusal | undefined> {
    // Once one node may have the transaction, no refusal by another is the end of it.
    const isFirst = !seen.mayBeOut;
    seen.mayBeOut = true;
    try {
      await rpc.call("eth_sendRawTransaction", raw);
      return undefined;
    } catch (error) {
      // A token that does not permit sending will not come to permit it.
      if (isFirst && hasCode(error, "RPC_UNAUTHORIZED")) seen.mayBeOut = false;
      if (!(error instanceof RpcRefusal)) throw error;
      const fix = isFirst ? fixForFinalRefusal(error, isReplacing) : undefined;
      // A gateway may have tried one node after another.
      if (fix === undefined || (await isKnownTo(rpc, hash))) return error;
      const problem = `${rpc.name} refused the transaction with ${error.reason}`;
      throw new QuorateError("TRANSACTION_REFUSED", { problem, fix });
    }
  }

  async function look(): Promise<Receipt | undefined> {
    const head = await fetchHeadNumber(rpc);
    seen.firstHead = Math.min(head, seen.firstHead);
    const fate = await fetchFate(rpc, signed, head);
    if (fate.status === "mined") return fate.receipt;
    if (fate.status === "replaced") {
      throw new QuorateError("TRANSACTION_REPLACED", {
        problem: `Another transaction of ${named(from)} took nonce ${nonce}, so ${hash} can never be mined`,
        fix: `See what ${fate.by ?? "that one"} did before you try again`,
      });
    }
    if (fate.status === "unknown") {
      seen.state = describeUnknownFate(rpc, signed);
      return undefined;
    }
    const refusal = (await isKnownTo(rpc, hash)) ? undefined : await offer();
    seen.mayBeOut = true;
    seen.state = refusal
      ? `${rpc.name} answers it with ${refusal.reason}, which does not show that no node has it`
      : head > seen.firstHead
        ? `It waits in the pool of ${rpc.name} while blocks pass it by, so its fee or its nonce may not suit the validators`
        : `It waits in the pool of ${rpc.name}, and no block has followed block ${head}`;
    return fetchReceipt(rpc, hash);
  }

  let noticeAt = performance.now() + 1000 * Math.min(SECONDS_BEFORE_NOTICE, waitSeconds / 2);
  const receipt = await poll(waitSeconds, async () => {
    const found = await look().catch((error: unknown) => {
      if (!(error instanceof NodeError) || (error.code === "RPC_UNAUTHORIZED" && !seen.mayBeOut)) throw error;
      seen.state = hasCode(error, "TRANSACTION_UNCONFIRMED")
        ? error.problem
        : `${rpc.name} stopped answering (${error.code}), so it may or may not have arrived`;
      return undefined;
    });
    if (found === undefined && performance.now() >= noticeAt) {
      noticeAt = Infinity;
      onDelayed?.(`No receipt yet. ${seen.state}. Waiting up to ${waitSeconds} s in all.`);
    }
    return found;
  });
  if (receipt) return receipt;
  throw new NodeError("TRANSACTION_UNCONFIRMED", {
    problem: `Transaction ${hash}, with nonce ${nonce}, has no receipt after ${waitSeconds} s. ${seen.state}. It may still be mined`,
    fix: isRecorded
      ? "It is on record, so run this again to settle it"
      : `Run this again with ${option("nonce", nonce)}, so that at most one of the two is mined`,
  });
}
