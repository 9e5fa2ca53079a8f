/** Raw calls and transactions from any address, over any provider that has the `hardhat_` methods. */
import { toQuantity } from "../../base/hex";

export interface Provider {
  request(request: { method: string; params?: unknown[] }): Promise<any>;
}

export interface Message {
  readonly from: string;
  /** Left out to deploy. */
  readonly to?: string;
  readonly data: string;
  readonly value?: string;
  /** Always sent, because estimating would run the transaction many times over. */
  readonly gas?: number;
}

export interface Log {
  readonly topics: readonly string[];
  readonly data: string;
}

export interface Receipt {
  readonly ok: boolean;
  readonly logs: Log[];
  readonly gasUsed: number;
  readonly blockNumber: number;
  readonly contractAddress: string | null;
}

const DEFAULT_GAS = 30_000_000;
const GAS_PRICE = toQuantity(10n ** 10n);
const BALANCE = toQuantity(10n ** 20n);

/** What `message` would return, or revert with, in the next block. */
export async function call(provider: Provider, message: Message): Promise<{ ok: boolean; output: string }> {
  const params = [{ ...message, gas: toQuantity(message.gas ?? DEFAULT_GAS) }, "pending"];
  try {
    return { ok: true, output: await provider.request({ method: "eth_call", params }) };
  } catch (error) {
    return { ok: false, output: revertData(error) };
  }
}

/** Mines `message` in a block of its own. A revert is a receipt like any other. */
export async function send(provider: Provider, message: Message): Promise<Receipt> {
  const ask = (method: string, ...params: unknown[]) => provider.request({ method, params });
  await ask("hardhat_impersonateAccount", message.from);
  await ask("hardhat_setBalance", message.from, BALANCE);

  const transaction = { ...message, gas: toQuantity(message.gas ?? DEFAULT_GAS), gasPrice: GAS_PRICE };
  const hash = await ask("eth_sendTransaction", transaction).catch(async (error) => {
    revertData(error);
    return (await ask("eth_getBlockByNumber", "latest", false)).transactions[0];
  });
  const receipt = await ask("eth_getTransactionReceipt", hash);
  return {
    ok: receipt.status === "0x1",
    logs: receipt.logs.map(({ topics, data }: Log) => ({ topics, data })),
    gasUsed: Number(receipt.gasUsed),
    blockNumber: Number(receipt.blockNumber),
    contractAddress: receipt.contractAddress,
  };
}

/** Throws `error` again unless it reports a revert. */
function revertData(error: any): string {
  // Hardhat Network nests the data when it cannot work out a stack trace.
  const data = error?.data?.data ?? error?.data;
  if (typeof data !== "string") throw error;
  return data;
}
