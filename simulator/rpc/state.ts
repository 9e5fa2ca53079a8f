import { bytesToHex, toQuantity, toWord } from "../../base/hex";
import type { AccountState } from "../../evm/world-state";
import { requireBlock } from "./block-tags";
import type { Methods, RpcContext } from "./context";
import { listOf, readAddress, readSlot } from "./params";

export function stateMethods({ node }: RpcContext): Methods {
  async function accountAt(address: unknown, tag: unknown): Promise<AccountState> {
    return (await requireBlock(node, tag)).state.account(readAddress(address, "address"));
  }

  return {
    eth_getBalance: async (address, tag) => toQuantity((await accountAt(address, tag)).balance),
    eth_getCode: async (address, tag) => bytesToHex((await accountAt(address, tag)).code.bytes),
    eth_getStorageAt: async (address, slot, tag) =>
      toWord((await accountAt(address, tag)).storage.get(readSlot(slot, "slot")) ?? 0n),

    async eth_getTransactionCount(address, tag) {
      // The whole pool counts, not only what the next block has room for.
      if (tag === "pending")
        return toQuantity(node.pool.nextNonce(readAddress(address, "address"), node.chain.head.state));
      return toQuantity((await accountAt(address, tag)).nonce);
    },

    async eth_getProof(account, keys, tag) {
      const address = readAddress(account, "address");
      const { sealedState } = await requireBlock(node, tag);
      const { balance, nonce, code, storage } = sealedState.account(address);
      return {
        address,
        balance: toQuantity(balance),
        nonce: toQuantity(nonce),
        codeHash: bytesToHex(code.hash),
        storageHash: storage.root(),
        accountProof: sealedState.accounts.prove(address),
        storageProof: listOf(readSlot)(keys, "storageKeys").map((key) => ({
          key,
          value: toQuantity(storage.get(key) ?? 0n),
          proof: storage.prove(key),
        })),
      };
    },
  };
}
