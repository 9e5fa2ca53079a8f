/** The difference between two states, as it is stored. Stored changes open whatever becomes of the EVM. */
import type { Address } from "../../base/address";
import { bytesToHex, type Hex, hexToBytes, toQuantity } from "../../base/hex";
import { codeOf, type WorldState } from "../../evm/world-state";

interface AccountChange {
  readonly nonce: Hex;
  readonly balance: Hex;
  /** Present if it changed. */
  readonly code?: Hex;
  /** The slots that changed. A cleared one is "0x0". */
  readonly storage: Record<Hex, Hex>;
}

/** An account that is gone is `null`. */
export type StateChanges = Record<Address, AccountChange | null>;

export function changesBetween(before: WorldState, after: WorldState): StateChanges {
  const changes: StateChanges = {};
  for (const [address, account] of after.accounts.changesSince(before.accounts)) {
    const old = before.account(address);
    const slots = account ? [...account.storage.changesSince(old.storage)] : [];
    changes[address] = account
      ? {
          nonce: toQuantity(account.nonce),
          balance: toQuantity(account.balance),
          ...(account.code !== old.code && { code: bytesToHex(account.code.bytes) }),
          storage: Object.fromEntries(slots.map(([slot, value]) => [slot, toQuantity(value ?? 0n)])),
        }
      : null;
  }
  return changes;
}

export function withChanges(before: WorldState, changes: StateChanges): WorldState {
  let state = before;
  for (const [address, change] of Object.entries(changes) as [Address, AccountChange | null][]) {
    if (change === null) {
      state = state.without(address);
      continue;
    }
    const code = change.code && codeOf(hexToBytes(change.code));
    state = state.withAccount(address, {
      nonce: BigInt(change.nonce),
      balance: BigInt(change.balance),
      code,
    });
    for (const [slot, value] of Object.entries(change.storage))
      state = state.withStorage(address, slot as Hex, BigInt(value));
  }
  return state;
}
