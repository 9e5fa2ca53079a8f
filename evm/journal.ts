/**
 * What a transaction has warmed (EIP-2929) and touched (EIP-161), in the shape of EthereumJS's journal. That one
 * spells each address and slot out in hex several times for one access, which is most of what a storage read costs.
 */
import type { Account, Address as EvmAddress } from "@ethereumjs/util";

import type { Address } from "../base/address";
import { bytesToHex, type Hex } from "../base/hex";
import type { WorldStateManager } from "./state-manager";

/** Every client keeps this account touched through a revert, to agree with a block of 2016. */
const RIPEMD160: Address = "0x0000000000000000000000000000000000000003";

export class Journal {
  /** Accounts and their slots, in digits without `0x`. Present while an access list is being made. */
  accessList: Map<string, Set<string>> | undefined = undefined;

  private warmAccounts = new Set<Address>();
  private warmSlots = new Map<Address, Set<Hex>>();
  private touched = new Set<Address>();
  /** What was added to which set, so that a revert can take it out. */
  private additions: { readonly set: Set<Hex>; readonly item: Hex }[] = [];
  private checkpoints: number[] = [];

  /**
   * @param precompiles In digits without `0x`. They are always warm.
   * @param sweepsEmptyAccounts From Spurious Dragon on.
   */
  constructor(
    private readonly stateManager: WorldStateManager,
    private readonly precompiles: ReadonlyMap<string, unknown>,
    readonly sweepsEmptyAccounts: boolean,
  ) {}

  /** Makes a slot warm, and tells whether it was so before. */
  warmSlot(address: Address, slot: Hex): boolean {
    const slots = this.slotsOf(address);
    if (slots.has(slot)) return true;
    this.add(this.warmAccounts, address);
    this.add(slots, slot);
    this.report(address)?.add(slot.slice(2));
    return false;
  }

  touch(address: Address): void {
    if (address === RIPEMD160) this.touched.add(address);
    else this.add(this.touched, address);
  }

  /** Ends a transaction. */
  sweep(): void {
    const { stateManager } = this;
    for (const address of this.sweepsEmptyAccounts ? this.touched : []) {
      const { nonce, balance, code } = stateManager.state.account(address);
      if (nonce === 0n && balance === 0n && code.bytes.length === 0)
        stateManager.state = stateManager.state.without(address);
    }
    this.cleanJournal();
    this.accessList = undefined;
  }

  // The rest is what EthereumJS calls.

  isWarmedAddress(bytes: Uint8Array): boolean {
    const address = bytesToHex(bytes);
    return this.warmAccounts.has(address) || this.precompiles.has(address.slice(2));
  }

  addWarmedAddress(bytes: Uint8Array): void {
    const address = bytesToHex(bytes);
    this.add(this.warmAccounts, address);
    this.report(address);
  }

  isWarmedStorage(address: Uint8Array, slot: Uint8Array): boolean {
    return this.warmSlots.get(bytesToHex(address))?.has(bytesToHex(slot)) === true;
  }

  addWarmedStorage(address: Uint8Array, slot: Uint8Array): void {
    this.warmSlot(bytesToHex(address), bytesToHex(slot));
  }

  addAlwaysWarmAddress(text: string, isReported = false): void {
    this.warmAccounts.add(withPrefix(text));
    if (isReported) this.report(withPrefix(text));
  }

  addAlwaysWarmSlot(text: string, slot: string, isReported = false): void {
    this.addAlwaysWarmAddress(text);
    this.slotsOf(withPrefix(text)).add(withPrefix(slot));
    if (isReported) this.report(withPrefix(text))?.add(withPrefix(slot).slice(2));
  }

  startReportingAccessList(): void {
    this.accessList = new Map();
  }

  putAccount(address: EvmAddress, account: Account | undefined): Promise<void> {
    this.touch(bytesToHex(address.bytes));
    return this.stateManager.putAccount(address, account);
  }

  deleteAccount(address: EvmAddress): Promise<void> {
    return this.putAccount(address, undefined);
  }

  checkpoint(): Promise<void> {
    this.checkpoints.push(this.additions.length);
    return this.stateManager.checkpoint();
  }

  commit(): Promise<void> {
    this.checkpoints.pop();
    return this.stateManager.commit();
  }

  revert(): Promise<void> {
    for (const { set, item } of this.additions.splice(this.checkpoints.pop() ?? 0)) set.delete(item);
    return this.stateManager.revert();
  }

  cleanup(): void {
    this.sweep();
  }

  cleanJournal(): void {
    this.warmAccounts = new Set();
    this.warmSlots = new Map();
    this.touched = new Set();
    this.additions = [];
    this.checkpoints = [];
  }

  private add(set: Set<Hex>, item: Hex): void {
    const { size } = set;
    if (set.add(item).size > size) this.additions.push({ set, item });
  }

  private slotsOf(address: Address): Set<Hex> {
    let slots = this.warmSlots.get(address);
    if (slots === undefined) this.warmSlots.set(address, (slots = new Set()));
    return slots;
  }

  private report(address: Address): Set<string> | undefined {
    if (this.accessList?.has(address.slice(2)) === false) this.accessList.set(address.slice(2), new Set());
    return this.accessList?.get(address.slice(2));
  }
}

function withPrefix(text: string): Hex {
  return text.startsWith("0x") ? (text as Hex) : `0x${text}`;
}
