/** The state of another chain at one block, fetched piece by piece as it is needed. */
import type { Address } from "../base/address";
import type { Hex } from "../base/hex";
import { type AccountState, codeOf, EMPTY_ACCOUNT, type RemoteAccounts, type Storage } from "./world-state";

export interface StateSource {
  account(address: Address): Promise<{ nonce: bigint; balance: bigint; code: Uint8Array }>;
  slot(address: Address, slot: Hex): Promise<bigint>;
}

/** A run on stand-in values can wander. It is broken off once it has asked for this much. */
const MOST_WANTED = 2048;

/**
 * Reads are synchronous, so inside {@link complete} one of something unknown gets a stand-in and is noted.
 * Anywhere else it throws: a stand-in must never pass for the truth.
 */
export class RemoteState implements RemoteAccounts {
  private readonly accounts = new Map<Address, AccountState>();
  private readonly slots = new Map<string, bigint>();
  /** While work runs: how to fetch each thing that it has missed. */
  private wanted: Map<string, () => Promise<void>> | undefined;

  constructor(private readonly source: StateSource) {}

  /** Runs `work`, fetches together all that it missed, and runs it again until it misses nothing. */
  async complete<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    if (this.wanted) return work();
    while (true) {
      const wanted = (this.wanted = new Map<string, () => Promise<void>>());
      try {
        const result = await work();
        if (wanted.size === 0) return result;
      } catch (error) {
        if (wanted.size === 0) throw error;
      } finally {
        this.wanted = undefined;
      }
      await Promise.all([...wanted.values()].map((fetch) => fetch()));
    }
  }

  /** Makes accounts readable outside {@link complete}. Their storage is not. */
  async load(...addresses: readonly Address[]): Promise<void> {
    await this.complete(() => addresses.map((address) => this.account(address)));
  }

  account(address: Address): AccountState {
    const known = this.accounts.get(address);
    if (known === undefined) this.want(address, () => this.fetchAccount(address));
    return known ?? EMPTY_ACCOUNT;
  }

  private slot(address: Address, slot: Hex): bigint {
    const key = `${address} ${slot}`;
    const known = this.slots.get(key);
    if (known !== undefined) return known;
    this.want(key, async () => void this.slots.set(key, await this.source.slot(address, slot)));
    return 0n;
  }

  private want(key: string, fetch: () => Promise<void>): void {
    if (this.wanted === undefined || this.wanted.size >= MOST_WANTED)
      throw new Error(`${key} has not been fetched.`);
    this.wanted.set(key, fetch);
  }

  private async fetchAccount(address: Address): Promise<void> {
    const { nonce, balance, code } = await this.source.account(address);
    // Only an account's own code can read its storage.
    const storage =
      code.length === 0 ? EMPTY_ACCOUNT.storage : new RemoteStorage((slot) => this.slot(address, slot));
    const exists = nonce > 0n || balance > 0n || code.length > 0;
    this.accounts.set(address, exists ? { nonce, balance, code: codeOf(code), storage } : EMPTY_ACCOUNT);
  }
}

/** Local writes over a remote account's slots. Its root covers the writes alone. */
class RemoteStorage implements Storage {
  readonly isEmpty = false;

  constructor(
    private readonly original: (slot: Hex) => bigint,
    private readonly written: Storage = EMPTY_ACCOUNT.storage,
  ) {}

  get(slot: Hex): bigint | undefined {
    return (this.written.get(slot) ?? this.original(slot)) || undefined;
  }

  /** A zero is kept, or the original would show through again. */
  with(slot: Hex, value = 0n): Storage {
    return new RemoteStorage(this.original, this.written.with(slot, value));
  }

  root(): Hex {
    return this.written.root();
  }

  entries(): never {
    throw new Error("The slots of a copied account cannot be listed.");
  }

  prove(): never {
    throw new Error("A copied account has no real root to prove a slot against.");
  }
}
