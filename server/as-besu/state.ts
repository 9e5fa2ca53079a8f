/** Besu's methods for accounts and storage. Most answer null for a block or a state that the node lacks. */
import type { Address } from "../../base/address";
import { bigIntToBytes, bytesToHex, type Hex, toQuantity, toWord } from "../../base/hex";
import type { AccountState } from "../../evm/world-state";
import type { Block } from "../../simulator/block";
import type { Methods } from "../../simulator/rpc/context";
import { RPC_CODES, RpcError } from "../../simulator/rpc/errors";
import { type BesuContext, blockNamed, hasState } from "./context";
import { refuse } from "./errors";
import { asAddress, asBlockNameOrHash, asList, asObject, asText, asWord, optional, required } from "./params";

const MAX_SLOTS = 1024;

interface Proof {
  readonly storageProof: readonly { readonly key: Hex }[];
}

export function stateMethods(context: BesuContext): Methods {
  const { node } = context;

  const readBlock = (name: unknown): Block | undefined =>
    blockNamed(context, optional(asBlockNameOrHash, name, "block") ?? "latest");
  const readAddress = (address: unknown): Address => required(asAddress, address, "address");

  function accountIn(block: Block | undefined, address: unknown): AccountState | undefined {
    const account = readAddress(address);
    return block && hasState(context, block) ? block.state.account(account) : undefined;
  }

  return {
    eth_getBalance(address, name) {
      const account = accountIn(readBlock(name), address);
      return account && toQuantity(account.balance);
    },

    eth_getCode(address, name) {
      const account = accountIn(readBlock(name), address);
      return account && bytesToHex(account.code.bytes);
    },

    eth_getStorageAt(address, slot, name) {
      const block = readBlock(name);
      const account = accountIn(block, address);
      const key = block && required(asWord, slot, "slot");
      return account && key && toWord(account.storage.get(key) ?? 0n);
    },

    eth_getTransactionCount(address, name) {
      const block = readBlock(name);
      if (block && asBlockNameOrHash(name) === "pending")
        return toQuantity(node.pool.nextNonce(readAddress(address), block.state));
      // A state that is gone reads as an account that is not there.
      return block && toQuantity(accountIn(block, address)?.nonce ?? 0n);
    },

    async eth_getProof(address, keys, name) {
      const block = readBlock(name);
      if (block === undefined) return null;
      const account = readAddress(address);
      const slots = required(asList(asText), keys, "storageKeys").map(asWord);
      if (slots.includes(undefined)) throw refuse("FAULT");
      if (!hasState(context, block)) throw refuse("STATE_GONE");
      const sorted = [...new Set(slots)].sort();
      const proof = (await context.simulated("eth_getProof", account, sorted, block.number)) as Proof;
      const shortened = (key: Hex): Hex =>
        BigInt(key) === 0n ? "0x0" : bytesToHex(bigIntToBytes(BigInt(key)));
      const isThere = block.sealedState.accounts.get(account) !== undefined;
      return {
        ...proof,
        storageProof: (isThere ? proof.storageProof : []).map((each) => ({
          ...each,
          key: shortened(each.key),
        })),
      };
    },

    eth_getStorageValues(request, name) {
      const block = readBlock(name);
      if (block === undefined) return null;
      const asked = Object.entries(required(asObject, request, "other")).map(
        ([address, slots]) =>
          [required(asAddress, address, "other"), required(asList(asWord), slots, "other")] as const,
      );
      const count = asked.reduce((sum, [, slots]) => sum + slots.length, 0);
      if (count === 0) throw new RpcError(RPC_CODES.invalidParams, "empty request");
      if (count > MAX_SLOTS) throw new RpcError(RPC_CODES.invalidParams, `too many slots (max ${MAX_SLOTS})`);
      if (!hasState(context, block)) throw refuse("STATE_GONE");
      return Object.fromEntries(
        asked.map(([address, slots]) => {
          const { storage } = block.state.account(address);
          return [address, slots.map((slot) => toWord(storage.get(slot) ?? 0n))];
        }),
      );
    },
  };
}
