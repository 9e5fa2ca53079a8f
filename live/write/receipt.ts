import { type Address, parseAddress } from "../../base/address";
import { type Hex, isHex } from "../../base/hex";
import { readQuantity } from "../../consensus/header-json";
import type { Log } from "../../evm/execution";
import type { RpcClient } from "../rpc-client";

export interface Receipt {
  readonly transactionHash: Hex;
  readonly blockNumber: number;
  readonly succeeded: boolean;
  readonly gasUsed: bigint;
  readonly contractAddress: Address | undefined;
  readonly logs: readonly Log[];
}

/** Nothing, until the transaction is in a block. */
export async function fetchReceipt(rpc: RpcClient, transactionHash: Hex): Promise<Receipt | undefined> {
  const json = (await rpc.call("eth_getTransactionReceipt", transactionHash)) as Record<
    string,
    unknown
  > | null;
  if (json === null || json.blockNumber === null) return undefined;
  const [blockNumber, gasUsed] = [json.blockNumber, json.gasUsed].map(readQuantity);
  const logs = readLogs(json.logs);
  if (blockNumber === undefined || gasUsed === undefined || logs === undefined)
    throw rpc.badAnswer("eth_getTransactionReceipt");
  return {
    transactionHash,
    blockNumber: Number(blockNumber),
    // Receipts have no status before Byzantium.
    succeeded: readQuantity(json.status) !== 0n,
    gasUsed,
    contractAddress: parseAddress(String(json.contractAddress)),
    logs,
  };
}

function readLogs(json: unknown): Log[] | undefined {
  if (!Array.isArray(json)) return undefined;
  const logs = (json as (Record<string, unknown> | null)[]).flatMap((log) => {
    const { topics, data } = log ?? {};
    const address = parseAddress(String(log?.address));
    const isLog = address && isHex(data) && Array.isArray(topics) && topics.every((one) => isHex(one, 32));
    return isLog ? { address, topics, data } : [];
  });
  return logs.length === json.length ? logs : undefined;
}
