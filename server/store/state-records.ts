/** States in the log, a record for each node of their tries. A block adds only the nodes that it changed. */
import type { Address } from "../../base/address";
import { bytesToHex, type Hex, hexToBytes, toQuantity } from "../../base/hex";
import { hashOfKey } from "../../base/keccak";
import { Trie } from "../../evm/trie";
import { Branch, Leaf, type LoadedNode, type Node, type NodeSource, StoredNode } from "../../evm/trie-nodes";
import {
  type AccountState,
  type Code,
  EMPTY_ACCOUNT,
  storedStorage,
  WorldState,
} from "../../evm/world-state";
import { Cache } from "./cache";
import type { RecordLog } from "./record-log";

/** A child is a position, or 0. The reference is how the parent's hash covers this node, if that was ever needed. */
type NodeRecord<Key, Stored> =
  | { readonly children: number[]; readonly reference?: string }
  | { readonly key: Key; readonly value: Stored };

interface AccountRecord {
  readonly nonce: Hex;
  readonly balance: Hex;
  readonly code?: readonly [position: number, hash: Hex];
  readonly storage?: readonly [position: number, root: Hex];
}

interface ValueCodec<Value, Stored> {
  encode(value: Value): Stored;
  decode(stored: Stored): Value;
}

const CACHE_HALF_BYTES = 2 * 2 ** 20;
const BRANCH_BYTES = 1500;
const LEAF_BYTES = 600;

/** Writes and reads the nodes of one kind of trie. */
class TrieRecords<Key extends Hex, Value, Stored> implements NodeSource<Key, Value> {
  private readonly cache = new Cache<number, LoadedNode<Key, Value>>(CACHE_HALF_BYTES);

  constructor(
    private readonly log: RecordLog,
    private readonly values: ValueCodec<Value, Stored>,
  ) {}

  /** Writes what is not yet in the log. Each branch then holds only stand-ins, so its children can leave memory. */
  readonly write = (node: Node<Key, Value>): StoredNode<Key, Value> => {
    if (node instanceof StoredNode) return node;
    if (node.stored) return node.stored;
    const record: NodeRecord<Key, Stored> =
      node instanceof Leaf
        ? { key: node.key, value: this.values.encode(node.value) }
        : { children: this.writeChildren(node), reference: node.reference };
    const position = this.log.append(JSON.stringify(record));
    // A leaf is read back when it is needed. Its value may hold a contract's whole code.
    if (node instanceof Branch) this.cache.set(position, node, BRANCH_BYTES);
    return (node.stored = new StoredNode(position, this));
  };

  read(position: number): LoadedNode<Key, Value> {
    const cached = this.cache.get(position);
    if (cached) return cached;
    const record = JSON.parse(this.log.readText(position)) as NodeRecord<Key, Stored>;
    if ("key" in record) {
      const leaf = new Leaf(hashOfKey(record.key), record.key, this.values.decode(record.value));
      return this.cache.set(position, leaf, LEAF_BYTES);
    }
    const branch = new Branch(record.children.map((child) => this.standIn(child)));
    branch.reference = record.reference;
    return this.cache.set(position, branch, BRANCH_BYTES);
  }

  standIn(position: number): StoredNode<Key, Value> | undefined {
    return position === 0 ? undefined : new StoredNode(position, this);
  }

  private writeChildren({ children }: Branch<Key, Value>): number[] {
    return children.map((child, index) => (child ? (children[index] = this.write(child)).position : 0));
  }
}

export class StateRecords {
  private readonly slots: TrieRecords<Hex, bigint, Hex>;
  private readonly accounts: TrieRecords<Address, AccountState, AccountRecord>;
  private readonly codePositions = new WeakMap<Code, number>();
  private readonly codes = new Cache<number, Uint8Array>(CACHE_HALF_BYTES);

  constructor(private readonly log: RecordLog) {
    this.slots = new TrieRecords<Hex, bigint, Hex>(log, {
      encode: toQuantity,
      decode: (value: Hex) => BigInt(value),
    });
    this.accounts = new TrieRecords(log, {
      encode: (account) => this.recordOf(account),
      decode: (record) => this.accountFrom(record),
    });
  }

  /** Gives its position, which is 0 if it has no accounts. From then on the state itself reads from the log. */
  write(state: WorldState): number {
    // First, so that the nodes are stored with their hashes.
    state.root();
    return state.accounts.moveTo(this.accounts.write);
  }

  read(position: number): WorldState {
    return WorldState.stored(this.accounts.standIn(position));
  }

  private recordOf({ nonce, balance, code, storage }: AccountState): AccountRecord {
    if (!(storage instanceof Trie)) throw new Error("the storage of a copied chain cannot be saved");
    return {
      nonce: toQuantity(nonce),
      balance: toQuantity(balance),
      code: code === EMPTY_ACCOUNT.code ? undefined : [this.writeCode(code), bytesToHex(code.hash)],
      storage: storage.isEmpty
        ? undefined
        : [(storage as Trie<Hex, bigint>).moveTo(this.slots.write), storage.root()],
    };
  }

  private accountFrom({ nonce, balance, code, storage }: AccountRecord): AccountState {
    return {
      nonce: BigInt(nonce),
      balance: BigInt(balance),
      code: code ? this.codeAt(...code) : EMPTY_ACCOUNT.code,
      storage: storage ? storedStorage(this.slots.standIn(storage[0]), storage[1]) : EMPTY_ACCOUNT.storage,
    };
  }

  private writeCode(code: Code): number {
    let position = this.codePositions.get(code);
    if (position === undefined)
      this.codePositions.set(code, (position = this.log.append(Buffer.from(code.bytes))));
    return position;
  }

  /** Its bytes are read only if it runs: hashing an account's neighbours needs no more than the hash. */
  private codeAt(position: number, hash: Hex): Code {
    const { codes, log } = this;
    const code = {
      hash: hexToBytes(hash),
      get bytes(): Uint8Array {
        const cached = codes.get(position);
        if (cached) return cached;
        const bytes = new Uint8Array(log.read(position));
        return codes.set(position, bytes, bytes.length + LEAF_BYTES);
      },
    };
    this.codePositions.set(code, position);
    return code;
  }
}
