import type { Address } from "../base/address";
import { bytesToDigits, type Hex, toWord } from "../base/hex";
import { hashOfKey, keccak256 } from "../base/keccak";
import { rlpBytes, rlpInteger, rlpList } from "../base/rlp";
import { Trie, type TrieCodec } from "./trie";
import type { StoredNode } from "./trie-nodes";

export interface Code {
  readonly bytes: Uint8Array;
  readonly hash: Uint8Array;
}

/** A slot as a 32-byte word, to its value. Zero is not stored. */
export interface Storage extends Pick<Trie<Hex, bigint>, "isEmpty" | "get" | "entries" | "root" | "prove"> {
  with(slot: Hex, value: bigint | undefined): Storage;
}

export interface AccountState {
  readonly nonce: bigint;
  readonly balance: bigint;
  readonly code: Code;
  readonly storage: Storage;
}

const STORAGE_CODEC: TrieCodec<Hex, bigint> = { path: hashOfKey, encode: rlpInteger };

const ACCOUNT_CODEC: TrieCodec<Address, AccountState> = {
  path: hashOfKey,
  encode: ({ nonce, balance, storage, code }) =>
    rlpList(
      rlpInteger(nonce) +
        rlpInteger(balance) +
        rlpBytes(storage.root().slice(2)) +
        rlpBytes(bytesToDigits(code.hash)),
    ),
};

const NO_BYTES = new Uint8Array(0);

export const EMPTY_ACCOUNT: AccountState = {
  nonce: 0n,
  balance: 0n,
  code: { bytes: NO_BYTES, hash: keccak256(NO_BYTES) },
  storage: Trie.from(STORAGE_CODEC),
};

export function codeOf(bytes: Uint8Array): Code {
  return bytes.length === 0 ? EMPTY_ACCOUNT.code : { bytes, hash: keccak256(bytes) };
}

export function storageOf(slots: Iterable<readonly [slot: bigint, value: bigint]>): Storage {
  function* stored(): Generator<[Hex, bigint]> {
    for (const [slot, value] of slots) if (value !== 0n) yield [toWord(slot), value];
  }
  const storage = Trie.from(STORAGE_CODEC, stored());
  return storage.isEmpty ? EMPTY_ACCOUNT.storage : storage;
}

export function storedStorage(top: StoredNode<Hex, bigint> | undefined, root: Hex): Storage {
  return Trie.stored(STORAGE_CODEC, top, root);
}

/** The accounts of a live chain, as `RemoteState` fetches them. */
export interface RemoteAccounts {
  account(address: Address): AccountState;
  load(...addresses: readonly Address[]): Promise<void>;
  complete<Result>(work: () => Result | Promise<Result>): Promise<Result>;
}

/** Every account at one moment. It never changes: each `with…` returns a state that shares most of this one. */
export class WorldState {
  /** @param remote Where the accounts are that have not changed since a live chain was copied. */
  private constructor(
    readonly accounts: Trie<Address, AccountState>,
    readonly remote?: RemoteAccounts,
  ) {}

  static from(accounts: Iterable<readonly [Address, AccountState]> = []): WorldState {
    return new WorldState(Trie.from(ACCOUNT_CODEC, accounts));
  }

  /** A state that is not in memory. Its root may be given, to spare reading it. */
  static stored(top: StoredNode<Address, AccountState> | undefined, root?: Hex): WorldState {
    return new WorldState(Trie.stored(ACCOUNT_CODEC, top, root));
  }

  /**
   * A state that starts as another chain's. Its root covers only what has changed since, so it is not a real one.
   * @param listed Accounts that have been fetched, for a walk through `accounts` to meet.
   */
  static over(remote: RemoteAccounts, listed: readonly Address[] = []): WorldState {
    const accounts = listed.map((address) => [address, remote.account(address)] as const);
    return new WorldState(Trie.from(ACCOUNT_CODEC, accounts), remote);
  }

  root(): Hex {
    return this.accounts.root();
  }

  has(address: Address): boolean {
    return this.account(address) !== EMPTY_ACCOUNT;
  }

  /** An account that does not exist reads as an empty one. */
  account(address: Address): AccountState {
    return this.accounts.get(address) ?? this.remote?.account(address) ?? EMPTY_ACCOUNT;
  }

  storageAt(address: Address, slot: Hex): bigint {
    return this.account(address).storage.get(slot) ?? 0n;
  }

  /** Creates the account if need be. Changing nothing returns this very state, which caches rely on. */
  withAccount(address: Address, changes: Partial<AccountState>): WorldState {
    const old = this.accounts.get(address) ?? this.remote?.account(address);
    const base = old ?? EMPTY_ACCOUNT;
    const { nonce = base.nonce, balance = base.balance, code = base.code, storage = base.storage } = changes;
    if (nonce === old?.nonce && balance === old.balance && code === old.code && storage === old.storage)
      return this;
    return new WorldState(this.accounts.with(address, { nonce, balance, code, storage }), this.remote);
  }

  withStorage(address: Address, slot: Hex, value: bigint): WorldState {
    const { storage } = this.account(address);
    if ((storage.get(slot) ?? 0n) === value) return this;
    return this.withAccount(address, { storage: storage.with(slot, value === 0n ? undefined : value) });
  }

  without(address: Address): WorldState {
    // Over a remote state the gap must be marked, or the original would show through again.
    const accounts = this.accounts.with(address, this.remote && EMPTY_ACCOUNT);
    return accounts === this.accounts ? this : new WorldState(accounts, this.remote);
  }
}
