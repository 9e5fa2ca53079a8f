import type { Address } from "../../base/address";
import { hexToBytes, isHex, toQuantity } from "../../base/hex";
import { readQuantity } from "../../consensus/header-json";
import { RemoteState } from "../../evm/remote-state";
import { WorldState } from "../../evm/world-state";
import { findContracts } from "../../rehearsal/contracts";
import type { StateAfter } from "../../rehearsal/followers/past-epochs";
import { contractOf, kindsWith } from "../../sets/contracts";
import { NodeError } from "../endpoint";
import type { KnownChain } from "../known-chain";
import { type RpcClient, RpcRefusal } from "../rpc-client";

/** How Besu and geth say that a block's state is gone. Older Besu answers with null. */
const PRUNED = /world ?state|trie node|pruned|historical state|state.*not available/i;

/** Where the other validator sets may be. A rehearsal looks for them, and a node's accounts cannot be searched. */
export function contractsToList(known: KnownChain | undefined): Address[] {
  const found = known ? findContracts(known.block) : {};
  return kindsWith("committee").map((kind) => found[kind] ?? contractOf(kind).usualAddress);
}

/** What has been read of each is kept, since many plans may be tried on one copy. */
export function pastStates(rpc: RpcClient, listed: readonly Address[]): StateAfter {
  const states = new Map<number, RemoteState>();
  return async (block) => {
    const remote = states.get(block) ?? stateAt(rpc, block);
    states.set(block, remote);
    await remote.load(...listed);
    return WorldState.over(remote, listed);
  };
}

/** A node's state after one block. */
export function stateAt(rpc: RpcClient, number: number): RemoteState {
  const unavailable = (): NodeError =>
    new NodeError("STATE_UNAVAILABLE", {
      problem: `${rpc.name} no longer has the state of block ${number}; Besu's Bonsai storage keeps that of the last 512 blocks`,
      fix: "Choose a newer block, or a node that keeps all state",
    });

  async function read(method: string, ...params: unknown[]): Promise<unknown> {
    const answer = await rpc.call(method, ...params, toQuantity(number)).catch((error: unknown) => {
      throw error instanceof RpcRefusal && PRUNED.test(error.reason) ? unavailable() : error;
    });
    if (answer === null) throw unavailable();
    return answer;
  }

  async function readNumber(method: string, ...params: unknown[]): Promise<bigint> {
    const value = readQuantity(await read(method, ...params));
    if (value === undefined) throw rpc.badAnswer(method);
    return value;
  }

  return new RemoteState({
    async account(address) {
      const [nonce, balance, code] = await Promise.all([
        readNumber("eth_getTransactionCount", address),
        readNumber("eth_getBalance", address),
        read("eth_getCode", address),
      ]);
      if (!isHex(code)) throw rpc.badAnswer("eth_getCode");
      return { nonce, balance, code: hexToBytes(code) };
    },
    slot: (address, slot) => readNumber("eth_getStorageAt", address, slot),
  });
}
