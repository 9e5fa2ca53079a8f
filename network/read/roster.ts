/** Who each node is: its name, its key and its organisation. */
import path from "node:path";

import { nodePaths } from "../layout";
import type { Network, NetworkNode } from "../model";
import { mayRunTogether } from "./container";
import { isWithin } from "./disk";
import { type Identity, type KeyFile, readKeyFile } from "./keys";
import type { StartedNode } from "./node";
import type { Reading } from "./reading";
import { known } from "./text";

export interface NamedNode extends StartedNode {
  /** Its entry in `network.lock.json`. */
  readonly recorded: NetworkNode | undefined;
  /** The file that Besu would take its key from. */
  readonly keyFile: KeyFile | undefined;
  /** That of its key, or else the one that is recorded. */
  readonly identity: Identity | undefined;
  readonly organisation: string | undefined;
  /** Whether an option that was not seen is sure to have its default. */
  readonly isCertain: boolean;
}

/** Folders and files whose names say what they hold, and not whose it is. */
const GENERIC_NAME = /^(\.?|data|keys?|keystore|conf(ig)?s?|besu|etc|start|run)$/i;

export async function nameNodes(
  nodes: readonly StartedNode[],
  lock: Network | undefined,
  reading: Reading,
): Promise<NamedNode[]> {
  const byConfig = new Map(
    lock?.nodes.map((node) => [path.join(reading.root, nodePaths(node.name).config), node]),
  );
  const taken = new Set<string>();
  const plainNames = nodes.map((node) => node.name || nameFromFiles(node, reading.root));
  /** `org1/node` and `org2/node` are told apart by their folders. */
  const unrecordedName = (node: StartedNode): string => {
    const name = nameFromFiles(node, reading.root);
    const folders = path.relative(reading.root, node.key.file ?? node.place.file).split(path.sep);
    const parent = folders[folders.lastIndexOf(name) - 1];
    return parent && plainNames.indexOf(name) !== plainNames.lastIndexOf(name) ? `${parent}/${name}` : name;
  };
  const named: NamedNode[] = [];
  for (const node of nodes) {
    const config = node.files(node.settings.get("config-file")?.text ?? "").file ?? "";
    const recorded = lock?.nodes.find(({ name }) => name === node.name) ?? byConfig.get(config);
    const wanted = node.name || (recorded?.name ?? unrecordedName(node));
    let name = wanted;
    for (let count = 2; taken.has(name); count++) name = `${wanted}-${count}`;
    taken.add(name);
    const keyFile = node.key.status === "found" ? await readKeyFile(node.key.file, reading) : undefined;
    named.push({
      ...node,
      name,
      recorded,
      keyFile,
      identity: keyFile?.key ?? recorded,
      organisation: recorded ? recorded.organisation : organisationOf(node, name, reading.root),
      isCertain: node.settings.isComplete && (!node.isByHand || recorded !== undefined),
    });
  }
  return named;
}

function nameFromFiles({ isByHand, isBare, place, dataFolder, key }: StartedNode, root: string): string {
  const own = isBare ? place.file : place.file.replace(/\.\w+$/, "");
  const data = [dataFolder.file, key.file && path.dirname(key.file)];
  const places = (isByHand ? [own, ...data] : [...data, own]).filter((each) => each !== undefined);
  return places.map((each) => ownerOf(each, root)).find((name) => name !== undefined) ?? "node";
}

/** @example ownerOf("/net/Node-1/data", "/net") // "Node-1" */
export function ownerOf(place: string, root: string): string | undefined {
  return path
    .relative(root, place)
    .split(path.sep)
    .findLast((name) => name !== ".." && !GENERIC_NAME.test(name));
}

function organisationOf({ container, key }: StartedNode, name: string, root: string): string | undefined {
  const keyPath = key.file !== undefined && isWithin(key.file, root) ? path.relative(root, key.file) : "";
  return known(container?.organisation) ?? organisationIn(keyPath) ?? organisationIn(name);
}

/** `org1-validator` is of `org1`, `node.org-acme` of `org-acme`, and `orgs/acme/node` of `acme`. */
export function organisationIn(name: string): string | undefined {
  const folder = /(?:^|[\\/])org(?:ani[sz]ation)?s[\\/]([^\\/]+)[\\/]/i.exec(name)?.[1];
  return folder ?? /(?<![a-z\d])org(?:\d+|[-_][a-z\d]+|[a-z])(?![a-z\d])/i.exec(name)?.[0];
}

/** False for two ways of starting one node, such as a script beside a Compose file. */
export function areSeparate(a: NamedNode, b: NamedNode): boolean {
  if (a === b || !mayRunTogether(a.container, b.container)) return false;
  const [first, second] = [a, b].map(({ container, place }) => container?.project ?? place.file);
  if (first === second) return true;
  const hasSameKey = a.key.file !== undefined && a.key.file === b.key.file;
  const hasSameData = a.dataFolder.file === b.dataFolder.file;
  const isSameKind = !a.container === !b.container;
  return !(
    hasSameKey &&
    (!isSameKind || (hasSameData && a.settings.text("p2p-port") === b.settings.text("p2p-port")))
  );
}
