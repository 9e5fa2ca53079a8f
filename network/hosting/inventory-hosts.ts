/** An Ansible inventory in YAML, flattened as Ansible does it: each host with its groups and the values that reach it. */
import { InputError, quote } from "../../base/errors";
import { INPUT_LIMITS } from "../../base/limits";
import { isJsonObject, type JsonObject, type JsonValue } from "../../input/json";
import type { ParsedData } from "../../input/parsed-data";

export interface InventoryValue {
  readonly value: JsonValue;
  /** Where it is written. */
  readonly path: readonly string[];
}

export interface InventoryHost {
  readonly name: string;
  readonly path: readonly string[];
  /** Its own, and those that they are in. */
  readonly groups: ReadonlySet<string>;
  readonly values: ReadonlyMap<string, InventoryValue>;
}

interface InventoryEntry {
  readonly path: readonly string[];
  readonly parents: Set<string>;
  readonly values: Map<string, InventoryValue>;
}

const GROUP_KEYS = ["children", "hosts", "vars"];
const MAX_RANGE = 1000;

export function inventoryError(
  data: ParsedData,
  source: string,
  path: readonly string[],
  fault: string,
): InputError {
  return new InputError("INVENTORY_INVALID", {
    place: `${source}, line ${data.lineOf(path)}`,
    problem: fault,
  });
}

export function inventoryHosts(data: ParsedData, source: string): InventoryHost[] {
  const fail = (path: readonly string[], fault: string): InputError =>
    inventoryError(data, source, path, fault);
  const groups = new Map<string, InventoryEntry>();
  const hosts = new Map<string, InventoryEntry>();

  function mappingAt(path: readonly string[], value: JsonValue | undefined): JsonObject {
    if (value === undefined || value === null) return {};
    if (isJsonObject(value)) return value;
    if (path.length === 0)
      throw fail(
        path,
        "this is no YAML inventory. ansible-inventory --list --yaml makes one of an INI file.",
      );
    throw fail(path, `${quote(path.at(-1) ?? "")} must hold names, each followed by a colon.`);
  }

  // A group or a host may be written in several places, which add up.
  function add(
    entries: Map<string, InventoryEntry>,
    name: string,
    path: readonly string[],
    parent: string,
  ): InventoryEntry {
    const entry = entries.get(name) ?? { path, parents: new Set(), values: new Map() };
    entries.set(name, entry);
    if (entries.size > INPUT_LIMITS.inventoryEntries)
      throw fail(path, "there are too many hosts or groups. Give an inventory of this network alone.");
    if (entries === hosts || name !== "all") entry.parents.add(parent);
    return entry;
  }

  function assign({ values }: InventoryEntry, path: readonly string[], written: JsonValue | undefined): void {
    for (const [key, value] of Object.entries(mappingAt(path, written)))
      values.set(key, { value, path: [...path, key] });
  }

  function addGroups(parent: string, parentPath: readonly string[], written: JsonValue | undefined): void {
    for (const [name, body] of Object.entries(mappingAt(parentPath, written))) {
      const path = [...parentPath, name];
      const group = mappingAt(path, body);
      const stray = Object.keys(group).find((key) => !GROUP_KEYS.includes(key));
      if (stray !== undefined)
        throw fail(
          [...path, stray],
          `a group has only children, hosts and vars. Move ${quote(stray)} into one of them.`,
        );
      assign(add(groups, name, path, parent), [...path, "vars"], group.vars);
      for (const [pattern, values] of Object.entries(mappingAt([...path, "hosts"], group.hosts))) {
        const hostPath = [...path, "hosts", pattern];
        for (const host of expandRange(pattern)) assign(add(hosts, host, hostPath, name), hostPath, values);
      }
      addGroups(name, [...path, "children"], group.children);
    }
  }

  const depths = new Map<string, number | "measuring">();
  function depthOf(name: string): number {
    const { parents = [], path = [] } = groups.get(name) ?? {};
    const known = depths.get(name);
    if (known === "measuring") throw fail(path, `the group ${quote(name)} is inside itself. Take it out.`);
    if (known !== undefined) return known;
    depths.set(name, "measuring");
    const depth = Math.max(-1, ...[...parents].map(depthOf)) + 1;
    depths.set(name, depth);
    return depth;
  }

  addGroups("all", [], data.value);
  return [...hosts].map(([name, host]) => {
    const lineage = new Set(host.parents);
    for (const group of lineage) groups.get(group)?.parents.forEach((parent) => lineage.add(parent));
    // The deeper group wins, then the later name, and the host's own values beat them all.
    const layers = [...lineage].sort((a, b) => depthOf(a) - depthOf(b) || (a < b ? -1 : 1));
    const inherited = layers.flatMap((group) => [...(groups.get(group)?.values ?? [])]);
    return { name, path: host.path, groups: lineage, values: new Map([...inherited, ...host.values]) };
  });
}

/** `node[01:03]` is node01, node02 and node03. Any other use of brackets is left, and is no valid name. */
function expandRange(pattern: string): string[] {
  const [, before = "", first = "", last = "", after = ""] =
    /^([^[]*)\[(\d+):(\d+)\]([^[]*)$/.exec(pattern) ?? [];
  const length = Number(last) - Number(first) + 1;
  if (first === "" || !(length >= 1 && length <= MAX_RANGE)) return [pattern];
  const width = first.startsWith("0") ? first.length : 0;
  return Array.from(
    { length },
    (_, index) => before + String(Number(first) + index).padStart(width, "0") + after,
  );
}
