import { toQuantity, toWord } from "../base/hex";
import type { StateReader } from "../sets/state-reader";
import { fetchQuantity } from "./node-reads";
import type { RpcClient } from "./rpc-client";
import { RevertError, simulateCall } from "./write/revert";

/** Reads a node's state after a block. Without one, each answer is from the block that is newest then. */
export function nodeReader(rpc: RpcClient, blockNumber?: number): StateReader {
  const block = blockNumber === undefined ? "latest" : toQuantity(blockNumber);
  return {
    call: (call) =>
      simulateCall(rpc, call, { description: "The call" }, block).catch((error: unknown) => {
        if (error instanceof RevertError) return error;
        throw error;
      }),
    storageAt: (address, slots) =>
      Promise.all(slots.map((slot) => fetchQuantity(rpc, "eth_getStorageAt", address, toWord(slot), block))),
  };
}
