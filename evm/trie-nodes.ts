/** The nodes of a `Trie`. Only a store that keeps them on disk needs to know them. */

export class Leaf<Key, Value> {
  /** How a parent refers to this leaf, which depends on how deep it hangs. */
  reference: string | undefined = undefined;
  referenceDepth = 0;
  /** Set once a store has written it. */
  stored: StoredNode<Key, Value> | undefined = undefined;

  constructor(
    readonly path: string,
    readonly key: Key,
    readonly value: Value,
  ) {}
}

/** Holds two leaves or more. A run of branches with one child each is what Ethereum calls an extension. */
export class Branch<Key, Value> {
  reference: string | undefined = undefined;
  stored: StoredNode<Key, Value> | undefined = undefined;

  constructor(
    readonly children: (Node<Key, Value> | undefined)[] = new Array<undefined>(16).fill(undefined),
  ) {}
}

export interface NodeSource<Key, Value> {
  read(position: number): LoadedNode<Key, Value>;
}

/** Stands in for a node that is not in memory. */
export class StoredNode<Key, Value> {
  /** Remembered, so that hashing a changed branch does not read its other children each time. */
  reference: string | undefined = undefined;
  referenceDepth = 0;

  constructor(
    readonly position: number,
    readonly source: NodeSource<Key, Value>,
  ) {}
}

export type LoadedNode<Key, Value> = Leaf<Key, Value> | Branch<Key, Value>;
export type Node<Key, Value> = LoadedNode<Key, Value> | StoredNode<Key, Value>;

export function loaded<Key, Value>(node: Node<Key, Value>): LoadedNode<Key, Value>;
export function loaded<Key, Value>(node: Node<Key, Value> | undefined): LoadedNode<Key, Value> | undefined;
export function loaded<Key, Value>(node: Node<Key, Value> | undefined): LoadedNode<Key, Value> | undefined {
  return node instanceof StoredNode ? node.source.read(node.position) : node;
}
