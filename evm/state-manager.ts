import type { AccountFields, StateManagerInterface } from "@ethereumjs/common";
import { Account, type Address as EvmAddress, KECCAK256_RLP } from "@ethereumjs/util";

import type { Address } from "../base/address";
import { bigIntToBytes, bytesToBigInt, bytesToHex, type Hex, hexToBytes } from "../base/hex";
import type { ReadSet } from "./read-set";
import { type AccountState, codeOf, EMPTY_ACCOUNT, WorldState } from "./world-state";

/** The EVM asks only whether a storage root is the empty one, so the real root is not worth computing for it. */
const SOME_STORAGE = new Uint8Array(32).fill(0xff);
const DONE = Promise.resolve();

/** Shows EthereumJS a {@link WorldState} as something that it can change. A checkpoint is a pointer. */
export class WorldStateManager implements StateManagerInterface {
  state = WorldState.from();
  /** Collects what is read while it is set. */
  reads: ReadSet | undefined;
  /** An account to show without its code, which gets an impersonated contract past the EIP-3607 sender check. */
  disguised: Address | undefined;
  /** As it was when the transaction began. */
  original = this.state;

  private checkpoints: WorldState[] = [];

  readonly originalStorageCache = {
    get: (address: EvmAddress, slot: Uint8Array): Promise<Uint8Array> =>
      Promise.resolve(bigIntToBytes(this.original.storageAt(bytesToHex(address.bytes), bytesToHex(slot)))),
    clear: (): void => undefined,
  };

  /** Starts a transaction on `state`. */
  begin(state: WorldState): void {
    this.state = this.original = state;
    this.checkpoints = [];
    this.reads = this.disguised = undefined;
  }

  readSlot(address: Address, slot: Hex): bigint {
    this.reads?.addSlot(address, slot);
    return this.state.storageAt(address, slot);
  }

  writeSlot(address: Address, slot: Hex, value: bigint): void {
    this.state = this.state.withStorage(address, slot, value);
  }

  getAccount(evmAddress: EvmAddress): Promise<Account | undefined> {
    const address = bytesToHex(evmAddress.bytes);
    const account = this.read(address);
    if (account === EMPTY_ACCOUNT) return Promise.resolve(undefined);
    const { code } = address === this.disguised ? EMPTY_ACCOUNT : account;
    const storageRoot = account.storage.isEmpty ? KECCAK256_RLP : SOME_STORAGE;
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- createAccount would take each field through hex text.
    return Promise.resolve(new Account(account.nonce, account.balance, storageRoot, code.hash));
  }

  putAccount(address: EvmAddress, account?: Account): Promise<void> {
    return account === undefined ? this.deleteAccount(address) : this.modifyAccountFields(address, account);
  }

  modifyAccountFields(address: EvmAddress, { nonce, balance }: AccountFields): Promise<void> {
    return this.change(address, { nonce, balance });
  }

  deleteAccount(address: EvmAddress): Promise<void> {
    this.state = this.state.without(bytesToHex(address.bytes));
    return DONE;
  }

  getCode(address: EvmAddress): Promise<Uint8Array> {
    return Promise.resolve(this.read(bytesToHex(address.bytes)).code.bytes);
  }

  async getCodeSize(address: EvmAddress): Promise<number> {
    return (await this.getCode(address)).length;
  }

  putCode(address: EvmAddress, code: Uint8Array): Promise<void> {
    return this.change(address, { code: codeOf(code.slice()) });
  }

  getStorage(address: EvmAddress, key: Uint8Array): Promise<Uint8Array> {
    return Promise.resolve(bigIntToBytes(this.readSlot(bytesToHex(address.bytes), bytesToHex(key))));
  }

  putStorage(address: EvmAddress, key: Uint8Array, value: Uint8Array): Promise<void> {
    this.writeSlot(bytesToHex(address.bytes), bytesToHex(key), bytesToBigInt(value));
    return DONE;
  }

  clearStorage(address: EvmAddress): Promise<void> {
    return this.change(address, { storage: EMPTY_ACCOUNT.storage });
  }

  checkpoint(): Promise<void> {
    this.checkpoints.push(this.state);
    return DONE;
  }

  commit(): Promise<void> {
    this.checkpoints.pop();
    return DONE;
  }

  revert(): Promise<void> {
    this.state = this.checkpoints.pop() ?? this.original;
    return DONE;
  }

  getStateRoot(): Promise<Uint8Array> {
    return Promise.resolve(hexToBytes(this.state.root()));
  }

  hasStateRoot(root: Uint8Array): Promise<boolean> {
    return Promise.resolve(bytesToHex(root) === this.state.root());
  }

  setStateRoot(): Promise<void> {
    return Promise.reject(new Error("A state is chosen with begin(), not by its root."));
  }

  shallowCopy(): WorldStateManager {
    const copy = new WorldStateManager();
    copy.begin(this.state);
    return copy;
  }

  clearCaches(): void {
    // There are none.
  }

  private read(address: Address): AccountState {
    this.reads?.addAccount(address);
    return this.state.account(address);
  }

  private change(address: EvmAddress, changes: Partial<AccountState>): Promise<void> {
    this.state = this.state.withAccount(bytesToHex(address.bytes), changes);
    return DONE;
  }
}
