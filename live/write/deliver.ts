/**
 * Getting a signed transaction into a block. It is signed once, and its hash is known before it leaves, so a lost
 * reply is settled by looking for it. Only the same bytes are ever offered again, and those can be mined only once.
 */
import { setTimeout as sleep } from "node:timers/promises";

import { Transaction } from "ethers/transaction";

import { QuorateError } from "../../base/errors";
import type { Hex } from "../../base/hex";
import { option } from "../../base/terms";
import { NodeError } from "../endpoint";
import { fetchHeadNumber, fetchQuantity } from "../node-reads";
import { type RpcClient, RpcRefusal } from "../rpc-client";
import { fetchReceipt, type Receipt } from "./receipt";

export const DEFAULT_WAIT_SECONDS = 120;

/** Longer than a block usually takes. */
const SECONDS_BEFORE_NOTICE = 15;
const FIRST_PAUSE_MILLISECONDS = 50;
const LONGEST_PAUSE_MILLISECONDS = 1000;
/** Behind a load balancer, one node may show a nonce as used before another has the receipt. */
const LOOKS_BEFORE_REPLACED = 4;
const ALREADY_KNOWN = /known transaction|already (known|imported|exists)/i;

const waysOut = (): (readonly [RegExp, string])[] => [
  [
    /minimum gas price/i,
    `Give a higher ${option("gasPriceWei")}. If gas is meant to be free, start every node with min-gas-price=0.`,
  ],
  [/underpriced|gas price|fee/i, `Give a higher ${option("gasPriceWei")}.`],
  [/not authorized/i, "Have the account put on the nodes' accounts-allowlist."],
  [/nonce/i, "Another transaction of this account came first. Run the command again."],
  [/upfront cost|funds/i, "Fund the account."],
];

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

/**
 * Resolves to the receipt, whether or not the transaction succeeded.
 * After `TRANSACTION_REFUSED` or `TRANSACTION_REPLACED` it is in neither the node's pool nor a block. After
 * `TRANSACTION_UNCONFIRMED` it may yet be mined.
 */
export async function deliver(
  rpc: RpcClient,
  raw: Hex,
  { waitSeconds = DEFAULT_WAIT_SECONDS, onDelayed }: DeliveryOptions = {},
): Promise<Receipt> {
  const { hash: statedHash, from, nonce } = Transaction.from(raw);
  const hash = statedHash as Hex;
  const sender = from?.toLowerCase() ?? "";
  const isKnown = async (): Promise<boolean> => (await rpc.call("eth_getTransactionByHash", hash)) !== null;
  const seen = { firstHead: Infinity, head: 0, nonceTaken: 0, state: "" };

  async function offer(): Promise<void> {
    try {
      await rpc.call("eth_sendRawTransaction", raw);
    } catch (error) {
      if (!(error instanceof RpcRefusal)) throw error;
      // An earlier offer may have arrived meanwhile, and Hardhat answers with an error for one that it mined and that failed.
      if (ALREADY_KNOWN.test(error.reason) || (await isKnown())) return;
      const wayOut = waysOut().find(([pattern]) => pattern.test(error.reason))?.[1] ?? "Nothing was sent.";
      throw new QuorateError("TRANSACTION_REFUSED", {
        problem: `${rpc.name} refused the transaction with ${error.reason}`,
        fix: wayOut,
      });
    }
  }

  async function look(): Promise<Receipt | undefined> {
    // The count is read first: a nonce that was used by then has its receipt by now.
    const [used, head] = await Promise.all([
      fetchQuantity(rpc, "eth_getTransactionCount", sender, "latest"),
      fetchHeadNumber(rpc),
    ]);
    Object.assign(seen, { head, firstHead: Math.min(head, seen.firstHead) });
    const receipt = await fetchReceipt(rpc, hash);
    if (receipt) return receipt;
    if (used > nonce) {
      if (++seen.nonceTaken < LOOKS_BEFORE_REPLACED) return undefined;
      const fact = `Another transaction of ${sender} took nonce ${nonce}, so ${hash} can never be mined.`;
      throw new QuorateError("TRANSACTION_REPLACED", {
        problem: fact,
        fix: "See what that one did before you try again",
      });
    }
    if (!(await isKnown())) await offer();
    seen.state =
      head > seen.firstHead
        ? `It waits in the pool of ${rpc.name} while blocks pass it by, so its fee or its nonce may not suit the validators`
        : `It waits in the pool of ${rpc.name}, and no block has followed block ${head}`;
    return fetchReceipt(rpc, hash);
  }

  let noticeAt = performance.now() + 1000 * Math.min(SECONDS_BEFORE_NOTICE, waitSeconds / 2);
  const receipt = await poll(waitSeconds, async () => {
    const found = await look().catch((error: unknown) => {
      if (!(error instanceof NodeError)) throw error;
      // A token that does not permit sending will not come to permit it.
      if (error.code === "RPC_UNAUTHORIZED" && seen.state === "") throw error;
      seen.state = `${rpc.name} stopped answering (${error.code}), so it may or may not have arrived`;
      return undefined;
    });
    if (found === undefined && seen.state !== "" && performance.now() >= noticeAt) {
      noticeAt = Infinity;
      onDelayed?.(`No receipt yet. ${seen.state}. Waiting up to ${waitSeconds} s in all.`);
    }
    return found;
  });
  if (receipt) return receipt;
  throw new NodeError("TRANSACTION_UNCONFIRMED", {
    problem: `Transaction ${hash}, with nonce ${nonce}, has no receipt after ${waitSeconds} s. ${seen.state || "Its nonce has been used"}. It may still be mined: look for that hash before you send anything again`,
  });
}
