/** Besu's `eth_subscribe`, which sends whole blocks and has more kinds than the standard. */
import { randomInt } from "node:crypto";

import { type Hex, toQuantity } from "../../base/hex";
import type { Block } from "../../simulator/block";
import type { SentTransaction } from "../../simulator/receipt";
import type { Methods } from "../../simulator/rpc/context";
import { matchingLogs, readLogPattern } from "../../simulator/rpc/logs";
import type { BesuContext } from "./context";
import { refuse } from "./errors";
import { besuBlock, besuLogs, besuReceipt, besuTransaction } from "./format";
import { readLogFilter } from "./logs";
import { asBoolean, asHash, asList, asObjectOf, optional } from "./params";

/** What a subscription is sent at each event. */
interface Watch {
  readonly block?: (block: Block) => unknown[];
  readonly added?: "whole" | "hash";
  readonly dropped?: true;
}

const PENDING_FIELDS = "from gas gasPrice hash input nonce to type value yParity v r s".split(" ");

export function subscriptionMethods(context: BesuContext): Methods {
  const { node, revertReasons } = context;
  const { chain } = node;
  const watches = new Map<Hex, Watch>();

  node.events.on("block", ({ block }) => context.notify(watches, (watch) => watch.block?.(block) ?? []));
  node.events.on("transaction", (transaction, replaced) => {
    // Made now, while it is still pending, and once for all who ask alike.
    const detail = [...watches.values()].some(({ added }) => added === "whole") && pendingDetail(transaction);
    context.notify(watches, ({ added, dropped }) => {
      if (added) return [added === "whole" ? detail : transaction.hash];
      return dropped && replaced ? [replaced.hash] : [];
    });
  });

  function pendingDetail(transaction: SentTransaction): unknown {
    const json = besuTransaction(chain, transaction);
    const { type } = transaction.body.toJSON();
    if (!("gasPrice" in transaction.body)) delete json.gasPrice;
    if (type === "0x4") delete json.v;
    return Object.fromEntries(PENDING_FIELDS.map((name) => [name, json[name] ?? undefined]));
  }

  function watchFor(kind: unknown, options: unknown): Watch {
    if (kind === "logs") {
      const pattern = readLogPattern(readLogFilter(options));
      return { block: (block) => besuLogs(chain, matchingLogs(context, [block], pattern)) };
    }
    if (kind === "transactionReceipts") return watchReceipts(options);
    const { includeTransactions } = optional(asObjectOf(["includeTransactions"]), options, "other") ?? {};
    const isFull = optional(asBoolean, includeTransactions, "other") ?? false;
    if (kind === "newHeads") return { block: (block) => [besuBlock(chain, block, isFull)] };
    if (kind === "newPendingTransactions") return { added: isFull ? "whole" : "hash" };
    if (kind === "droppedPendingTransactions") return { dropped: true };
    // The simulator is never behind.
    if (kind === "syncing") return {};
    throw refuse("NOT_A_REQUEST");
  }

  function watchReceipts(options: unknown): Watch {
    const { transactionHashes } = optional(asObjectOf(["transactionHashes"]), options, "other") ?? {};
    const hashes = optional(asList(asHash), transactionHashes, "other") ?? [];
    return {
      block(block) {
        const receipts = block.receipts
          .filter(({ transaction }) => hashes.length === 0 || hashes.includes(transaction.hash))
          .map((receipt) => besuReceipt(chain, { block, receipt }, revertReasons));
        return receipts.length === 0 ? [] : [receipts];
      },
    };
  }

  return {
    eth_subscribe(kind, options) {
      // Far above the simulator's own ids, which count from 1 and share the channel.
      const id = toQuantity(randomInt(2 ** 40, 2 ** 48));
      try {
        watches.set(id, watchFor(kind, options));
      } catch {
        // Besu has one answer to every fault here.
        throw refuse("NOT_A_REQUEST");
      }
      return id;
    },
    eth_unsubscribe: (id) => watches.delete(id as Hex),
  };
}
