/** Whether each node finds its key, and whether the validators' nodes have the validators' keys. */
import path from "node:path";

import type { Address } from "../../base/address";
import { quote } from "../../base/errors";
import { formatList } from "../../base/format-list";
import { foldersUpTo, isFile, isFolder } from "../read/disk";
import type { NetworkFolder } from "../read/folder";
import type { FolderNode } from "../read/hosts";
import { type KeyFile, keyNamesIn, readKeyFile } from "../read/keys";
import { areSeparate, ownerOf } from "../read/roster";
import { isKnown } from "../read/text";
import type { Chain } from "./chains";
import { FOLLOWER } from "./roles";

/** @returns The nodes that were found to lack the validator's key that they are meant to have. */
export async function checkNodeKeys(chain: Chain, folder: NetworkFolder): Promise<Set<FolderNode>> {
  const { nodes, genesis } = chain;
  const { reading, lock } = folder;
  const validators = genesis?.validators ?? [];
  const unheld = validators.filter(
    (address) => !nodes.some(({ keyFile }) => keyFile?.key?.address === address),
  );
  const failing = new Set<FolderNode>();
  // With fewer, the folder is one member's part of a network, and its node may have been voted in.
  const isWhole = nodes.filter(({ name }) => !FOLLOWER.test(name)).length >= validators.length;

  for (const node of nodes) {
    const { name, recorded, key, keyFile } = node;
    const founder = lock?.genesisValidators.find((each) => recorded && each.name === recorded.name);
    const isMeant = recorded
      ? founder !== undefined
      : unheld.length > 0 && !FOLLOWER.test(name) && (isWhole || /valid/i.test(name));
    const isSure =
      recorded !== undefined ||
      (isWhole && !hasRun(node) && nodes.every((each) => each.key.status !== "unknown"));
    const severity = isMeant && isSure ? "error" : "warning";
    const wanted = formatList(founder && validators.includes(founder.address) ? [founder.address] : unheld);

    if (key.status === "absent") {
      const stray = await strayKey(node, folder);
      const where =
        key.file === undefined ? `${quote(key.written ?? "")} in its container` : reading.shown(key.file);
      const place =
        node.settings.get("node-private-key-file")?.place ??
        node.settings.get("data-path")?.place ??
        node.place;
      const isNeeded =
        stray?.key &&
        (unheld.includes(stray.key.address) ||
          nodes.some(({ peers }) => peers.some(({ address }) => address === stray.key?.address)));
      if (stray) {
        const words = {
          problem: `Besu looks for ${name}'s key at ${where}, and silently makes a new one`,
          fix: "Put this file there, or name it in node-private-key-file",
        };
        reading.report("NODE_KEY_MISPLACED", { file: stray.file }, words, {
          node,
          severity: isNeeded ? "error" : "warning",
        });
      } else if (recorded?.hasKey === false) {
        reading.report(
          "NODE_KEY_WITH_OWNER",
          place,
          { problem: `${name}'s key is with its owner, who puts it at ${where} before starting the node` },
          { node },
        );
        continue;
      } else if (isMeant || recorded !== undefined || node.settings.get("node-private-key-file")) {
        const outcome = isMeant ? "is no validator's" : "no other node knows";
        const words = {
          problem: `There is no key at ${where}, so Besu would silently make one that ${outcome}`,
          fix: `Put ${name}'s key there`,
        };
        reading.report("NODE_KEY_MISSING", place, words, { node, severity: recorded ? "error" : severity });
      }
      if (isMeant || isNeeded) failing.add(node);
    } else if (key.status === "unknown") {
      checkKeyName(node, folder);
    } else if (keyFile?.key && genesis?.validators && !validators.includes(keyFile.key.address)) {
      const place = { file: keyFile.file, line: 1 };
      const fact = `${name}'s key is that of ${keyFile.key.address}, which is no validator in the genesis`;
      if (isMeant) {
        failing.add(node);
        const wayOut =
          wanted === ""
            ? "Restore the key or the genesis"
            : `Give it the key of ${wanted.includes(",") ? "one of " : ""}${wanted}${severity === "error" ? "" : ", unless it has been voted in"}`;
        reading.report("NODE_KEY_NOT_VALIDATOR", place, { problem: fact, fix: wayOut }, { node, severity });
      } else if (recorded ? recorded.role === "validator" : /valid/i.test(name) && !FOLLOWER.test(name)) {
        reading.report(
          "VALIDATOR_NOT_ADMITTED",
          place,
          { problem: `${fact}. It makes no block until the running chain admits it` },
          { node },
        );
      }
    }
  }
  checkSharedKeys(nodes, folder);
  return failing;
}

/** Its paths are another machine's, but a key beside its configuration would be copied there under its own name. */
function checkKeyName(node: FolderNode, { reading }: NetworkFolder): void {
  const { isByHand, place, key, name } = node;
  const home = path.dirname(place.file);
  if (!isByHand || !isKnown(key.written) || home === reading.root) return;
  const files = keyNamesIn([home, path.join(home, "data"), path.join(home, "keys")]);
  const [file] = files;
  if (file === undefined || files.some((each) => path.basename(each) === path.basename(key.written ?? "")))
    return;
  const words = {
    problem: `Besu looks for ${name}'s key at ${quote(key.written)}, and silently makes a new one if there is none`,
    fix: "Give this file that name, or name it in node-private-key-file",
  };
  reading.report("NODE_KEY_MISPLACED", { file }, words, { node, severity: "warning" });
}

/** Its validators may have changed since the genesis. */
export function hasRun({ dataFolder }: FolderNode): boolean {
  return dataFolder.file !== undefined && isFolder(path.join(dataFolder.file, "database"));
}

/** A key that no node uses, and that lies where this node's would be mislaid. */
async function strayKey(
  node: FolderNode,
  { keyFiles, reading }: NetworkFolder,
): Promise<KeyFile | undefined> {
  const mounted =
    node.container?.mounts.flatMap(({ source }) => (source && "path" in source ? source.path : [])) ?? [];
  const homes = [node.key.file && path.dirname(node.key.file), node.dataFolder.file].filter(
    (each) => each !== undefined,
  );
  const own = [
    ...homes.flatMap((home) => foldersUpTo(home, reading.root).slice(0, 2)),
    ...mounted.filter(isFolder),
  ].filter((each) => each !== reading.root || node.isByHand);
  const candidates = [
    ...keyNamesIn(own.flatMap((each) => [each, path.join(each, "keys"), path.join(each, "data")])),
    ...mounted.filter(
      (file) => isFile(file) && /key/i.test(path.basename(file)) && !/\.pub$|account/i.test(file),
    ),
    ...keyFiles
      .filter(({ file, key }) =>
        node.recorded
          ? key?.address === node.recorded.address
          : !/account/i.test(path.basename(file)) && ownerOf(path.dirname(file), reading.root) === node.name,
      )
      .map(({ file }) => file),
  ];
  for (const file of candidates.filter((each) => !reading.claimed.has(each))) {
    const keyFile = await readKeyFile(file, reading);
    if (keyFile?.key) return keyFile;
  }
  return undefined;
}

function checkSharedKeys(nodes: readonly FolderNode[], { reading }: NetworkFolder): void {
  const holders = new Map<Address, FolderNode[]>();
  for (const node of nodes) {
    const { file, key } = node.keyFile ?? {};
    if (file === undefined || key === undefined) continue;
    const first = holders.get(key.address)?.find((other) => areSeparate(other, node));
    holders.set(key.address, [...(holders.get(key.address) ?? []), node]);
    if (first === undefined) continue;
    const place =
      first.keyFile?.file === file
        ? (node.settings.get("node-private-key-file")?.place ?? node.place)
        : { file, line: 1 };
    const words = {
      problem: `${first.name} and ${node.name} have the same key, so peers take them for one node, and it votes once`,
      fix: "Give each its own",
    };
    const startTogether = first.container?.project === node.container?.project;
    reading.report("NODE_KEY_SHARED", place, words, {
      node,
      severity: startTogether ? "error" : "warning",
    });
  }
}
