import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { Log } from "../../evm/execution";
import type { Block } from "../block";
import { readBlockNumber, requireBlock } from "./block-tags";
import type { RpcContext } from "./context";
import { invalidParams, limitExceeded } from "./errors";
import { formatLog, type Json } from "./format";
import { isAbsent, listOf, optional, readAddress, type Reader, readHash, readObject } from "./params";

/** An empty list of choices matches anything. */
export interface LogPattern {
  readonly addresses: readonly Address[];
  readonly topics: readonly (readonly Hex[])[];
}

export function readLogPattern(value: unknown): LogPattern {
  const { address, topics } = readObject(value ?? {}, "filter");
  return {
    addresses: choicesOf(readAddress)(address, "filter.address"),
    topics: optional(listOf(choicesOf(readHash)), topics, "filter.topics") ?? [],
  };
}

/** The answer to `eth_getLogs`. */
export async function queryLogs(context: RpcContext, filter: unknown): Promise<Json[]> {
  const { node, limits } = context;
  const pattern = readLogPattern(filter);
  const { blockHash, fromBlock, toBlock } = readObject(filter ?? {}, "filter");
  if (isAbsent(blockHash)) {
    const first = readBlockNumber(node, fromBlock, "filter.fromBlock");
    const last = readBlockNumber(node, toBlock, "filter.toBlock");
    if (Math.min(last, node.chain.head.number) - first > limits.logRangeBlocks) {
      throw limitExceeded(
        `The range of blocks is above the limit of ${limits.logRangeBlocks}. Ask for it in parts.`,
        "LOG_RANGE_LIMIT",
      );
    }
    const isRange = Math.min(last, node.chain.head.number) > first;
    return matchingLogs(context, node.chain.eachBlock(first, last), pattern, isRange);
  }
  if (!isAbsent(fromBlock ?? toBlock))
    throw invalidParams("The filter has both a blockHash and a range. Give one.");
  return matchingLogs(context, [await requireBlock(node, { blockHash })], pattern);
}

export function matchingLogs(
  { node: { chain }, limits }: RpcContext,
  blocks: Iterable<Block>,
  pattern: LogPattern,
  isRange = false,
): Json[] {
  const found: Json[] = [];
  let dataBytes = 0;
  for (const block of blocks) {
    for (const receipt of block.receipts) {
      for (const [index, log] of receipt.logs.entries()) {
        if (!matches(pattern, log)) continue;
        found.push(formatLog(chain, { block, receipt }, log, index));
        dataBytes += log.data.length;
      }
    }
    // One block is always answered for, since no smaller question can be asked.
    if (found.length > limits.logsPerReply && isRange)
      throw limitExceeded(`More than ${limits.logsPerReply} logs match. Ask for fewer blocks at a time.`);
    if (dataBytes > limits.replyBytes && isRange)
      throw limitExceeded(
        `The logs' data is above ${limits.replyBytes} bytes. Ask for fewer blocks at a time.`,
      );
  }
  return found;
}

function matches({ addresses, topics }: LogPattern, log: Log): boolean {
  const allows = (choices: readonly Hex[], actual: Hex | undefined): boolean =>
    actual !== undefined && (choices.length === 0 || choices.includes(actual));
  return (
    allows(addresses, log.address) && topics.every((choices, index) => allows(choices, log.topics[index]))
  );
}

/** One value, a list of them, or null for any. A null among the choices also means any. */
function choicesOf<Value>(read: Reader<Value>): Reader<Value[]> {
  return (value, name) => {
    if (!Array.isArray(value)) return isAbsent(value) ? [] : [read(value, name)];
    return value.some(isAbsent) ? [] : listOf(read)(value, name);
  };
}
