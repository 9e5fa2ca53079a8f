/** The `hardhat_` methods that act as other accounts or change state without a transaction. */
import type { AccountState } from "../../evm/world-state";
import { codeOf } from "../../evm/world-state";
import type { Methods, RpcContext } from "./context";
import { invalidParams } from "./errors";
import { readAddress, readBytes, readHash, readQuantity, readSlot } from "./params";

const MAX_NONCE = 2n ** 64n - 1n;

export function cheatMethods({ node }: RpcContext): Methods {
  function setAccount(account: unknown, changes: Partial<AccountState>): true {
    const address = readAddress(account, "address");
    node.editState((state) => state.withAccount(address, changes));
    return true;
  }

  return {
    hardhat_impersonateAccount(address) {
      node.impersonate(readAddress(address, "address"));
      return true;
    },
    hardhat_stopImpersonatingAccount: (address) => node.stopImpersonating(readAddress(address, "address")),

    hardhat_setBalance: (address, balance) =>
      setAccount(address, { balance: readQuantity(balance, "balance") }),
    hardhat_setCode: (address, code) => setAccount(address, { code: codeOf(readBytes(code, "code")) }),

    hardhat_setNonce(address, value) {
      const nonce = readQuantity(value, "nonce");
      const current = node.chain.head.state.account(readAddress(address, "address")).nonce;
      // Going back would let one transaction be mined twice.
      if (nonce < current || nonce > MAX_NONCE) {
        throw invalidParams(
          `The new nonce must be from the current one, ${current}, to 2^64 - 1, not ${nonce}.`,
        );
      }
      return setAccount(address, { nonce });
    },

    hardhat_setStorageAt(account, position, value) {
      const [address, slot] = [readAddress(account, "address"), readSlot(position, "slot")];
      const word = BigInt(readHash(value, "value"));
      node.editState((state) => state.withStorage(address, slot, word));
      return true;
    },

    hardhat_dropTransaction(value) {
      const hash = readHash(value, "transactionHash");
      if (node.chain.transaction(hash))
        throw invalidParams(`Transaction ${hash} cannot be dropped: it is already mined.`);
      const transaction = node.pool.withHash(hash);
      if (transaction) node.pool.remove(transaction);
      return transaction !== undefined;
    },
  };
}
