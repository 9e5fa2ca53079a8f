/** Logs and the filters that a client polls. Besu answers for no range that runs backwards or past the head. */
import type { Hex } from "../../base/hex";
import type { Methods } from "../../simulator/rpc/context";
import type { Json } from "../../simulator/rpc/format";
import { isAbsent } from "../../simulator/rpc/params";
import type { BesuContext } from "./context";
import { invalid, refuse } from "./errors";
import { besuLogs } from "./format";
import {
  asAddress,
  asBlockName,
  asHash,
  asList,
  asObjectOf,
  asText,
  asWord,
  type BlockName,
  optional,
  type Reader,
  required,
} from "./params";

/** The last four belong to `trace_filter`, which shares the object. */
const KEYS = "fromBlock toBlock address topics blockHash blockhash fromAddress toAddress after count".split(
  " ",
);

/** In the form that the simulator's own methods take. */
export interface LogFilter {
  readonly fromBlock: BlockName | undefined;
  readonly toBlock: BlockName | undefined;
  readonly blockHash: Hex | undefined;
  readonly address: readonly Hex[] | undefined;
  readonly topics: readonly (readonly (Hex | null)[])[] | undefined;
}

export function readLogFilter(value: unknown): LogFilter {
  const object = required(asObjectOf(KEYS), value, "filter");
  const asTopic: Reader<Hex | null> = (topic) => (topic === null ? null : asWord(topic));
  const filter = {
    fromBlock: optional(asFirstBlock, object.fromBlock, "filter"),
    toBlock: optional(asBlockName, object.toBlock, "filter"),
    blockHash: optional(asHash, object.blockHash ?? object.blockhash, "filter"),
    address: optional(oneOrMore(asAddress), object.address, "filter"),
    topics: optional(oneOrMore(oneOrMore(asTopic)), object.topics, "filter"),
  };
  if (filter.blockHash !== undefined && !isAbsent(filter.fromBlock ?? filter.toBlock))
    throw invalid("filter");
  return filter;
}

export function logMethods(context: BesuContext): Methods {
  const { node, limits } = context;
  const { chain } = node;

  function assertRange({ fromBlock, toBlock }: LogFilter): void {
    const head = chain.head.number;
    const [first = head, last = head] = [fromBlock, toBlock].map((name) =>
      typeof name === "number" ? name : undefined,
    );
    if (first > last || last > head) throw invalid("other");
    if (last - first > limits.logRangeBlocks) throw refuse("LOG_RANGE_LIMIT");
  }

  /** Besu's ids are texts, so another spelling of the number names no filter. */
  function readId(value: unknown): string | undefined {
    const id = required(asText, value, "filter");
    return /^0x[1-9a-f][\da-f]{0,63}$/.test(id) ? id : undefined;
  }

  return {
    async eth_getLogs(value) {
      const filter = readLogFilter(value);
      if ([filter.fromBlock, filter.toBlock].some((name) => name === "safe" || name === "finalized"))
        throw invalid("blockNumber");
      if (filter.blockHash === undefined) assertRange(filter);
      return besuLogs(chain, (await context.simulated("eth_getLogs", filter)) as Json[]);
    },

    eth_newFilter(value) {
      const filter = readLogFilter(value);
      if (limits.logRangeBlocks < Infinity) assertRange(filter);
      return context.simulated("eth_newFilter", { ...filter, blockHash: undefined });
    },

    eth_getFilterChanges(value) {
      const id = readId(value);
      if (id === undefined) throw refuse("FILTER_UNKNOWN");
      const changes = context.simulated("eth_getFilterChanges", id) as Json[] | Hex[];
      return typeof changes[0] === "object" ? besuLogs(chain, changes as Json[]) : changes;
    },

    async eth_getFilterLogs(value) {
      const id = readId(value);
      let logs: unknown;
      try {
        logs = context.simulated("eth_getFilterLogs", id);
      } catch {
        // Only finding the filter throws at once. Reading the logs rejects.
        throw refuse("LOG_FILTER_UNKNOWN");
      }
      return besuLogs(chain, (await logs) as Json[]);
    },

    eth_uninstallFilter(value) {
      const id = readId(value);
      return id !== undefined && context.simulated("eth_uninstallFilter", id);
    },
  };
}

function asFirstBlock(value: unknown): BlockName | undefined {
  const name = asBlockName(value);
  return typeof name === "number" ? Math.max(0, name) : name;
}

function oneOrMore<Value>(read: Reader<Value>): Reader<Value[]> {
  return (value) => asList(read)(Array.isArray(value) ? value : [value]);
}
