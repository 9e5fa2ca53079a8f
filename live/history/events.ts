/** The contracts that bear on a chain's sets, and all that they have emitted. Nodes keep events long after the state. */
import { Interface } from "ethers/abi";

import type { Address } from "../../base/address";
import { compiledContract } from "../../base/compiled";
import { hexToBytes } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import type { OnProgress } from "../../base/progress";
import type { OwnContract } from "../../sets/contract";
import type { ContractKind } from "../../sets/contracts";
import type { ContractEvent } from "../../sets/edits";
import { builtInAt, IMPLEMENTATION_SLOT, implementationIn, recogniseCode } from "../../sets/recognise";
import { fetchLogs, type MinedLog } from "../logs";
import { fetchCode, fetchHeader } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import { nodeReader } from "../state-reader";
import type { HistoryCache, UpToBlock } from "./cache";

export interface WatchedContract {
  readonly address: Address;
  /** Undefined for a contract that is not ours. */
  readonly own: OwnContract<ContractKind> | undefined;
}

interface Scan extends UpToBlock {
  readonly logs: readonly MinedLog[];
}

/** After so many blocks, what has been found is kept. */
const STRIDE_BLOCKS = 200_000;

/** Those of the addresses that have code now. */
export async function findContracts(
  rpc: RpcClient,
  addresses: readonly Address[],
  head: number,
): Promise<WatchedContract[]> {
  const found = [...new Set(addresses)].sort().map(async (address) => {
    const [word] = await nodeReader(rpc, head).storageAt(address, [IMPLEMENTATION_SLOT]);
    const code = await fetchCode(rpc, implementationIn(word) ?? address, head);
    return code === "0x" ? [] : [{ address, own: builtInAt(address) ?? recogniseCode(hexToBytes(code)) }];
  });
  return (await Promise.all(found)).flat();
}

/** From block 0 to the head: a change can rest on votes from long before a range, and later ones lead back to its set. */
export async function fetchAllLogs(
  rpc: RpcClient,
  cache: HistoryCache,
  address: readonly Address[],
  head: number,
  onProgress: OnProgress,
): Promise<readonly MinedLog[]> {
  if (address.length === 0) return [];
  const name = `events-${keccak256Hex(Buffer.from(address.join())).slice(2, 18)}`;
  let scan: Scan = (await cache.recall<Scan>(name)) ?? { last: -1, lastHash: undefined, logs: [] };
  while (scan.last < head) {
    const [fromBlock, toBlock] = [scan.last + 1, Math.min(head, scan.last + STRIDE_BLOCKS)];
    // Asking for the header first makes sure that the node has come that far.
    const { statedHash: lastHash } = await fetchHeader(rpc, toBlock);
    const logs = await fetchLogs(rpc, { address, fromBlock, toBlock }, (done) =>
      onProgress(fromBlock + done, head + 1),
    );
    scan = { last: toBlock, lastHash, logs: [...scan.logs, ...logs] };
    await cache.keep(name, scan);
  }
  return scan.logs;
}

/** A log that the contract's ABI does not have, such as one of its proxy's, is left out. */
export function decodeEvents({ abiName }: OwnContract, logs: readonly MinedLog[]): ContractEvent[] {
  const abi = new Interface(compiledContract(abiName).abi);
  return logs.flatMap(({ topics, data, blockNumber: block, transactionHash: transaction }) => {
    const event = abi.parseLog({ topics, data });
    if (event === null) return [];
    const values = event.fragment.inputs.map(({ name, type }, index): [string, unknown] => {
      const value: unknown = event.args[index];
      return [name, type === "address" ? String(value).toLowerCase() : value];
    });
    return { name: event.name, args: Object.fromEntries(values), block, transaction };
  });
}
