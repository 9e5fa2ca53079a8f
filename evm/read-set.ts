import type { Address } from "../base/address";
import type { Hex } from "../base/hex";
import type { WorldState } from "./world-state";

/** What a call looked at. While none of it changes, the call would give the same answer. */
export class ReadSet {
  /** Whether it used the block's number, time, coinbase or the like. */
  readsBlock = false;
  private readonly slots = new Map<Address, Set<Hex>>();

  addAccount(address: Address): Set<Hex> {
    let slots = this.slots.get(address);
    if (slots === undefined) this.slots.set(address, (slots = new Set()));
    return slots;
  }

  addSlot(address: Address, slot: Hex): void {
    this.addAccount(address).add(slot);
  }

  isSameIn(before: WorldState, after: WorldState): boolean {
    if (before === after) return true;
    for (const [address, slots] of this.slots) {
      const [old, now] = [before.account(address), after.account(address)];
      if (old.nonce !== now.nonce || old.balance !== now.balance || old.code !== now.code) return false;
      if (old.storage === now.storage) continue;
      for (const slot of slots) if (old.storage.get(slot) !== now.storage.get(slot)) return false;
    }
    return true;
  }
}
