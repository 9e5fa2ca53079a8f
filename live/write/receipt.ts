import { type Address, parseAddress } from "../../base/address";
import type { Hex } from "../../base/hex";
import { readQuantity } from "../../consensus/header-json";
import type { Log } from "../../evm/execution";
import { NodeError } from "../endpoint";
import { readLogs } from "../logs";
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

/** For a transaction that is known to be in a block. A node that is behind is waited for, and never taken at its word. */
export async function fetchMinedReceipt(rpc: RpcClient, transactionHash: Hex): Promise<Receipt> {
  const receipt = await rpc.lag.outwait(() => fetchReceipt(rpc, transactionHash), Boolean);
  if (receipt) return receipt;
  throw new NodeError("TRANSACTION_UNCONFIRMED", {
    problem: `Transaction ${transactionHash} is in a block, but ${rpc.name} has no receipt for it`,
    fix: "Run this again with a node that is in sync and keeps its history",
  });
}
