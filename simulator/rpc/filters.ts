/** Following the chain: filters that a client polls, and subscriptions that push to it. */
import { type Hex, toQuantity } from "../../base/hex";
import type { Block } from "../block";
import { readBlockNumber } from "./block-tags";
import type { Methods, RpcContext } from "./context";
import { limitExceeded, RPC_CODES, RpcError } from "./errors";
import { formatHeader } from "./format";
import { matchingLogs, queryLogs, readLogPattern } from "./logs";
import { expected, readObject, readQuantity } from "./params";

/** What a filter or subscription reports. One without `select` reports the hashes of new transactions. */
interface Watch {
  readonly select?: (blocks: readonly Block[]) => unknown[];
  /** The `eth_newFilter` object, for `eth_getFilterLogs`. */
  readonly query?: unknown;
}

interface Filter extends Watch {
  /** Blocks are looked at when the client polls, so that a forgotten filter costs nothing. */
  seenUpTo: number;
  /** On the clock of `performance.now`. */
  polledAt: number;
  readonly transactionHashes: Hex[];
}

export function filterMethods(context: RpcContext): Methods {
  const { node, limits } = context;
  const { chain } = node;
  const filters = new Map<Hex, Filter>();
  const subscriptions = new Map<Hex, Watch>();
  let lastId = 0;

  node.events.on("block", ({ block }) =>
    context.notify(subscriptions, ({ select }) => select?.([block]) ?? []),
  );
  node.events.on("transaction", ({ hash }) => {
    dropIdleFilters();
    context.notify(subscriptions, ({ select }) => (select ? [] : [hash]));
    for (const { select, transactionHashes } of filters.values()) if (!select) transactionHashes.push(hash);
  });
  node.events.on("rewind", (head) => {
    for (const filter of filters.values()) filter.seenUpTo = Math.min(filter.seenUpTo, head.number);
  });

  const readId = (value: unknown): Hex => toQuantity(readQuantity(value, "id"));

  function dropIdleFilters(): void {
    const oldest = performance.now() - limits.filterIdleSeconds * 1000;
    for (const [id, { polledAt }] of filters) if (polledAt < oldest) filters.delete(id);
  }

  function install(watch: Watch): Hex {
    dropIdleFilters();
    if (filters.size >= limits.filters) {
      const message = `The node has its limit of ${limits.filters} filters. Free some with eth_uninstallFilter.`;
      throw limitExceeded(message, "FILTER_LIMIT");
    }
    const id = toQuantity(++lastId);
    filters.set(id, {
      ...watch,
      seenUpTo: chain.head.number,
      polledAt: performance.now(),
      transactionHashes: [],
    });
    return id;
  }

  function filterWith(id: unknown): Filter {
    const filter = filters.get(readId(id));
    if (filter === undefined) throw new RpcError(RPC_CODES.refused, "Filter not found");
    filter.polledAt = performance.now();
    return filter;
  }

  function watchLogs(query: unknown): Watch {
    const pattern = readLogPattern(query);
    const { fromBlock, toBlock } = readObject(query ?? {}, "filter");
    // A tag moves with the chain, so only a number bounds the blocks to come.
    const bound = (value: unknown, name: string): number | undefined => {
      const number = readBlockNumber(node, value, name);
      return (typeof value === "string" ? /^\d/.test(value) : typeof value === "number") ? number : undefined;
    };
    const [first = 0, last = Infinity] = [
      bound(fromBlock, "filter.fromBlock"),
      bound(toBlock, "filter.toBlock"),
    ];
    const isInRange = ({ number }: Block): boolean => number >= first && number <= last;
    return {
      query: query ?? {},
      select: (blocks) => matchingLogs(context, blocks.filter(isInRange), pattern),
    };
  }

  function watchFor(kind: unknown, query: unknown): Watch {
    if (kind === "newHeads") return { select: (blocks) => blocks.map((block) => formatHeader(chain, block)) };
    if (kind === "logs") return watchLogs(query);
    if (kind === "newPendingTransactions") return {};
    throw expected('"newHeads", "logs" or "newPendingTransactions"', kind, "subscription");
  }

  return {
    eth_getLogs: (query) => queryLogs(context, query),
    eth_newFilter: (query) => install(watchLogs(query)),
    eth_newBlockFilter: () =>
      install({ select: (blocks) => blocks.map((block) => chain.headers.hash(block)) }),
    eth_newPendingTransactionFilter: () => install({}),
    eth_uninstallFilter: (id) => filters.delete(readId(id)),

    eth_getFilterChanges(id) {
      const filter = filterWith(id);
      if (filter.select === undefined) return filter.transactionHashes.splice(0);
      // What lies past a limit comes with the next poll.
      const last = Math.min(chain.head.number, filter.seenUpTo + limits.logRangeBlocks);
      const changes: unknown[] = [];
      let dataBytes = 0;
      for (const block of chain.eachBlock(filter.seenUpTo + 1, last)) {
        if (changes.length >= limits.logsPerReply || dataBytes >= limits.replyBytes) break;
        for (const change of filter.select([block])) {
          changes.push(change);
          dataBytes += (change as { data?: Hex }).data?.length ?? 0;
        }
        filter.seenUpTo = block.number;
      }
      return changes;
    },

    eth_getFilterLogs(id) {
      const { query } = filterWith(id);
      if (query === undefined) throw new RpcError(RPC_CODES.refused, "Logs filter not found");
      return queryLogs(context, query);
    },

    eth_subscribe(kind, query) {
      const id = toQuantity(++lastId);
      subscriptions.set(id, watchFor(kind, query));
      return id;
    },
    eth_unsubscribe: (id) => subscriptions.delete(readId(id)),
  };
}
