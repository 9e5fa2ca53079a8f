/** Where things stand in YAML text. */
import { isMap, isScalar, isSeq, type ParsedNode, type YAMLMap } from "yaml";

import type { JsonPath } from "./json";

type Pair = YAMLMap.Parsed["items"][number];

/** Kept, so that a mapping with thousands of faults is not searched once for each. */
const pairsByKey = new WeakMap<YAMLMap.Parsed, Map<string | undefined, Pair>>();

function pairsOf(map: YAMLMap.Parsed): Map<string | undefined, Pair> {
  const pairs =
    pairsByKey.get(map) ??
    new Map(map.items.map((pair) => [isScalar(pair.key) ? pair.key.source : undefined, pair]));
  pairsByKey.set(map, pairs);
  return pairs;
}

/** A member that comes through an alias or a merge is found where it is written. */
export function offsetOf(
  root: ParsedNode,
  path: JsonPath,
  targets: ReadonlyMap<ParsedNode, ParsedNode>,
): number {
  const follow = (node: ParsedNode | null | undefined): ParsedNode | undefined =>
    node ? (targets.get(node) ?? node) : undefined;
  const pairOf = (start: ParsedNode, name: string): Pair | undefined => {
    const maps = new Set([start]);
    for (const map of maps) {
      const pairs = isMap(map) ? pairsOf(map) : undefined;
      if (pairs?.has(name)) return pairs.get(name);
      const merged = follow(pairs?.get("<<")?.value);
      for (const source of isSeq(merged) ? merged.items.map(follow) : [merged]) if (source) maps.add(source);
    }
    return undefined;
  };

  let node = follow(root);
  let offset = root.range[0];
  for (const step of path) {
    if (isMap(node)) {
      const pair = pairOf(node, String(step));
      offset = pair?.key.range[0] ?? offset;
      node = follow(pair?.value);
    } else if (isSeq(node)) {
      const item = node.items[Number(step)];
      offset = item?.range[0] ?? offset;
      node = follow(item);
    }
  }
  return offset;
}
