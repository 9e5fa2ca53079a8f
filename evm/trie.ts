/**
 * An immutable Merkle-Patricia trie that hashes only when asked.
 *
 * A change copies the few nodes on its path and shares the rest, so keeping a version (a snapshot, a past block, a
 * call frame's checkpoint) is keeping a pointer. Nodes remember their hashes, so a root costs only what has changed.
 * Any node may be on disk, with a stand-in in its place.
 */
import type { Hex } from "../base/hex";
import { keccak256Digits } from "../base/keccak";
import { rlpBytes, rlpInteger, rlpList } from "../base/rlp";
import { EMPTY_TRIE_ROOT } from "../consensus/header";
import { Branch, Leaf, loaded, type LoadedNode, type Node, StoredNode } from "./trie-nodes";

export interface TrieCodec<Key, Value> {
  /** The key's nibbles as hex digits. No path may be the start of another. */
  path(key: Key): string;
  /** The bytes that the trie commits to, as hex digits. */
  encode(value: Value): string;
}

export class Trie<Key, Value> {
  private knownRoot: Hex | undefined = undefined;

  private constructor(
    private readonly codec: TrieCodec<Key, Value>,
    private top: Node<Key, Value> | undefined,
  ) {}

  static from<Key, Value>(
    codec: TrieCodec<Key, Value>,
    entries: Iterable<readonly [Key, Value]> = [],
  ): Trie<Key, Value> {
    let top: Node<Key, Value> | undefined;
    for (const [key, value] of entries) top = insert(top, new Leaf(codec.path(key), key, value), 0, true);
    return new Trie(codec, top);
  }

  /** One that a store holds. Its root may be given, to spare reading the top. */
  static stored<Key, Value>(
    codec: TrieCodec<Key, Value>,
    top: StoredNode<Key, Value> | undefined,
    root?: Hex,
  ): Trie<Key, Value> {
    const trie = new Trie(codec, top);
    trie.knownRoot = root;
    return trie;
  }

  get isEmpty(): boolean {
    return this.top === undefined;
  }

  get(key: Key): Value | undefined {
    let node = loaded(this.top);
    if (node === undefined) return undefined;
    const path = this.codec.path(key);
    for (let depth = 0; node instanceof Branch; depth++) node = loaded(node.children[nibble(path, depth)]);
    return node?.path === path ? node.value : undefined;
  }

  /** The trie with `key` set to `value`, or removed if that is `undefined`. */
  with(key: Key, value: Value | undefined): Trie<Key, Value> {
    const path = this.codec.path(key);
    const top =
      value === undefined
        ? remove(this.top, path, 0)
        : insert(this.top, new Leaf(path, key, value), 0, false);
    return top === this.top ? this : new Trie(this.codec, top);
  }

  /** In the order of their paths. */
  *entries(): Generator<[Key, Value]> {
    for (const { key, value } of leavesUnder(this.top)) yield [key, value];
  }

  /**
   * Hands its nodes to a store, and from then on reads them from there.
   * @returns The position of the top node, or 0 if it is empty.
   */
  moveTo(write: (top: Node<Key, Value>) => StoredNode<Key, Value>): number {
    return this.top ? (this.top = write(this.top)).position : 0;
  }

  /** @param onValue Told of each value just before it is encoded, for progress. */
  root(onValue?: (value: Value) => void): Hex {
    if (this.top === undefined) return EMPTY_TRIE_ROOT;
    this.knownRoot ??= `0x${keccak256Digits(new Encoder(this.codec, onValue).encode(loaded(this.top), 0))}`;
    return this.knownRoot;
  }

  /** The EIP-1186 proof that `key` has its value, or has none: the nodes on its path, root first. */
  prove(key: Key): Hex[] {
    const path = this.codec.path(key);
    const encoder = new Encoder(this.codec, undefined);
    const proof: Hex[] = [];
    let node = loaded(this.top);
    let depth = 0;
    while (node !== undefined) {
      const encoded = encoder.encode(node, depth);
      if (depth === 0 || encoded.length >= HASH_DIGITS) proof.push(`0x${encoded}`);
      if (node instanceof Leaf) break;
      const { nibbles, end } = extensionAt(node);
      if (!path.startsWith(nibbles, depth)) break;
      node = nibbles === "" ? loaded(node.children[nibble(path, depth)]) : end;
      depth += Math.max(1, nibbles.length);
    }
    return proof;
  }
}

/** The root of a block's transactions or receipts, given their encodings as hex digits. */
export function listRoot(encodings: readonly string[]): Hex {
  if (encodings.length === 0) return EMPTY_TRIE_ROOT;
  return Trie.from<number, string>(
    { path: rlpInteger, encode: (digits) => digits },
    encodings.entries(),
  ).root();
}

function nibble(path: string, depth: number): number {
  const code = path.charCodeAt(depth);
  return code < 0x61 ? code - 0x30 : code - 0x57;
}

/** @param isPrivate Whether no other trie shares these nodes yet, so that they can be changed in place. */
function insert<K, V>(
  given: Node<K, V> | undefined,
  leaf: Leaf<K, V>,
  depth: number,
  isPrivate: boolean,
): Node<K, V> {
  if (given === undefined) return leaf;
  const node = loaded(given);
  let branch: Branch<K, V>;
  if (node instanceof Branch) {
    branch = isPrivate ? node : new Branch(node.children.slice());
  } else if (node.path === leaf.path) {
    return leaf;
  } else {
    branch = new Branch();
    branch.children[nibble(node.path, depth)] = given;
  }
  const index = nibble(leaf.path, depth);
  branch.children[index] = insert(branch.children[index], leaf, depth + 1, isPrivate);
  return branch;
}

function remove<K, V>(given: Node<K, V> | undefined, path: string, depth: number): Node<K, V> | undefined {
  const node = loaded(given);
  if (!(node instanceof Branch)) return node?.path === path ? undefined : given;
  const index = nibble(path, depth);
  const child = remove(node.children[index], path, depth + 1);
  if (child === node.children[index]) return given;
  const children = node.children.with(index, child);
  const [first, second] = children.filter((other) => other !== undefined);
  return second === undefined && loaded(first) instanceof Leaf ? first : new Branch(children);
}

function* leavesUnder<K, V>(top: Node<K, V> | undefined): Generator<Leaf<K, V>> {
  const waiting = [top];
  while (waiting.length > 0) {
    const node = loaded(waiting.pop());
    if (node instanceof Branch) waiting.push(...node.children.toReversed());
    else if (node !== undefined) yield node;
  }
}

/** The nibbles that everything under `branch` shares, and the branch at which paths part. */
function extensionAt<K, V>(branch: Branch<K, V>): { nibbles: string; end: Branch<K, V> } {
  let nibbles = "";
  let end = branch;
  while (true) {
    const index = end.children.findIndex(Boolean);
    const child = index === end.children.findLastIndex(Boolean) ? loaded(end.children[index]) : undefined;
    if (!(child instanceof Branch)) return { nibbles, end };
    nibbles += index.toString(16);
    end = child;
  }
}

const HASH_DIGITS = 64;

/** Ethereum's encoding of nodes (yellow paper, appendix D). */
class Encoder<Key, Value> {
  constructor(
    private readonly codec: TrieCodec<Key, Value>,
    private readonly onValue: ((value: Value) => void) | undefined,
  ) {}

  encode(node: LoadedNode<Key, Value>, depth: number): string {
    if (node instanceof Leaf) {
      this.onValue?.(node.value);
      return rlpList(compactPath(node.path.slice(depth), true) + rlpBytes(this.codec.encode(node.value)));
    }
    const { nibbles, end } = extensionAt(node);
    if (nibbles !== "") return rlpList(compactPath(nibbles, false) + this.refer(end, depth + nibbles.length));
    let items = "";
    for (const child of node.children) items += child === undefined ? "80" : this.refer(child, depth + 1);
    return rlpList(`${items}80`);
  }

  /** A node shorter than a hash stands in its parent itself. */
  private refer(node: Node<Key, Value>, depth: number): string {
    if (!(node instanceof Branch) && node.referenceDepth !== depth) {
      node.reference = undefined;
      node.referenceDepth = depth;
    }
    if (node.reference === undefined) {
      if (node instanceof StoredNode) return (node.reference = this.refer(loaded(node), depth));
      const encoded = this.encode(node, depth);
      node.reference = encoded.length < HASH_DIGITS ? encoded : `a0${keccak256Digits(encoded)}`;
    }
    return node.reference;
  }
}

function compactPath(nibbles: string, isLeaf: boolean): string {
  if (nibbles.length % 2 === 1) return rlpBytes((isLeaf ? "3" : "1") + nibbles);
  return rlpBytes((isLeaf ? "20" : "00") + nibbles);
}
