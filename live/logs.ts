import { type Address, parseAddress } from "../base/address";
import { hasCode } from "../base/errors";
import { type Hex, isHex, toQuantity } from "../base/hex";
import type { OnProgress } from "../base/progress";
import { readQuantity } from "../consensus/header-json";
import type { Log } from "../evm/execution";
import { AnswerTooLong } from "./endpoint";
import { type RpcClient, RpcRefusal } from "./rpc-client";

export interface MinedLog extends Log {
  readonly blockNumber: number;
  readonly transactionHash: Hex;
}

export interface LogQuery {
  readonly address: Address | readonly Address[];
  readonly topics?: readonly (Hex | readonly Hex[] | null)[];
  readonly fromBlock: number;
  readonly toBlock: number;
}

/** Besu's default `rpc-max-logs-range`. */
const PAGE_BLOCKS = 5000;
const LIMIT_EXCEEDED = -32005;
const TOO_MUCH = /range|limit|exceed|too (many|large|big)|more than|time(d )?out/i;

/** The logs of any range of blocks, oldest first. A page that is too large or takes too long is made smaller. */
export async function fetchLogs(
  rpc: RpcClient,
  query: LogQuery,
  onProgress?: OnProgress,
): Promise<MinedLog[]> {
  const { fromBlock, toBlock } = query;
  const pages: MinedLog[][] = [];
  for (let first = fromBlock, size = PAGE_BLOCKS; first <= toBlock;) {
    const last = Math.min(first + size - 1, toBlock);
    try {
      const json = await rpc.call("eth_getLogs", {
        ...query,
        fromBlock: toQuantity(first),
        toBlock: toQuantity(last),
      });
      const logs = readLogs(json);
      if (logs === undefined) throw rpc.badAnswer("eth_getLogs");
      pages.push(logs);
      first = last + 1;
      onProgress?.(first - fromBlock, toBlock + 1 - fromBlock);
    } catch (error) {
      // A proxy that gives up on the node answers with a status such as 504.
      const isTooSlow = hasCode(error, "RPC_TIMEOUT", "RPC_UNAVAILABLE");
      const isTooLarge =
        error instanceof AnswerTooLong ||
        (error instanceof RpcRefusal && (error.rpcCode === LIMIT_EXCEEDED || TOO_MUCH.test(error.reason)));
      if (!(isTooSlow || isTooLarge) || last === first) throw error;
      // A node that answers nothing at all would cost a time-out for each smaller page.
      if (isTooSlow) await rpc.tryCall("eth_blockNumber");
      size = Math.max(1, Math.floor((last + 1 - first) / (isTooSlow ? 4 : 2)));
    }
  }
  return pages.flat();
}

/** Nothing, unless `json` is a list of logs that are all in blocks. */
export function readLogs(json: unknown): MinedLog[] | undefined {
  if (!Array.isArray(json)) return undefined;
  const logs = (json as (Record<string, unknown> | null)[]).flatMap((log) => {
    const { topics, data, transactionHash } = log ?? {};
    const address = parseAddress(String(log?.address));
    const block = readQuantity(log?.blockNumber);
    const hasContent = isHex(data) && Array.isArray(topics) && topics.every((one) => isHex(one, 32));
    if (!address || !hasContent || block === undefined || !isHex(transactionHash, 32)) return [];
    return { address, topics, data, blockNumber: Number(block), transactionHash };
  });
  return logs.length === json.length ? logs : undefined;
}
