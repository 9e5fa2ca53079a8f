/** The lists of `permissions_config.toml`. */
import { isIP } from "node:net";

import { quote } from "../../base/errors";
import { formatList } from "../../base/format-list";
import type { Enode } from "../read/enode";
import type { NetworkFolder } from "../read/folder";
import type { FolderNode } from "../read/hosts";
import type { PermissionList } from "../read/node";
import type { Reading } from "../read/reading";
import { fileSettings, type Setting } from "../read/settings";
import type { Chain } from "./chains";
import { checkEnodeForm } from "./enodes";
import { reportUnfilled } from "./unfilled";

export function checkPermissions({ nodes }: Chain, reading: Reading): void {
  for (const node of nodes) {
    for (const permissions of node.permissions) {
      const list = listOf(permissions, node, reading);
      if (list && permissions.kind === "accounts") checkAccounts(list, node, reading);
      else if (list) checkNodeList(list, node, nodes, reading);
    }
  }
}

function listOf(
  { kind, file, settings }: PermissionList,
  node: FolderNode,
  reading: Reading,
): Setting | undefined {
  const key = `${kind}-allowlist`;
  const list = settings.find(({ name }) => name === key);
  if (Array.isArray(list?.toml)) return list;
  const old = settings.find(({ name }) => name === `${kind}-whitelist`);
  const [fault, wayOut] = list
    ? [`${key} is no list`, 'Write it as ["…", "…"]']
    : old
      ? [`${old.name} is an old name`, `Rename it to ${key}`]
      : [`Permissions are on, but the file has no ${key}`, "Add it, or turn them off"];
  // No source says in which release the old names went.
  const isOld = old !== undefined && list === undefined && node.release !== undefined && !node.recorded;
  const words = { problem: `${fault}, so ${isOld ? "a current " : ""}Besu refuses to start`, fix: wayOut };
  reading.report("PERMISSIONS_INVALID", (list ?? old)?.place ?? { file, line: 1 }, words, {
    node,
    severity: isOld ? "warning" : "error",
  });
  return isOld ? old : undefined;
}

function checkAccounts(list: Setting, node: FolderNode | undefined, reading: Reading): void {
  for (const item of list.items) {
    if (/^0x[0-9a-f]{40}$/i.test(item.text) || reportUnfilled(item, undefined, node, reading)) continue;
    const words = {
      problem: `${quote(item.text)} is not an address, so Besu refuses to start`,
      fix: "Write 0x and 40 hex digits",
    };
    reading.report("PERMISSIONS_INVALID", item.place, words, { node });
  }
}

function checkNodeList(
  list: Setting,
  node: FolderNode,
  nodes: readonly FolderNode[],
  reading: Reading,
): void {
  const allowed = new Map<string, Enode[]>();
  const entries = list.items.map((item) => checkEnodeForm(item, undefined, node, reading));
  if (entries.includes(undefined)) return;
  for (const enode of entries)
    if (enode) allowed.set(enode.publicKey, [...(allowed.get(enode.publicKey) ?? []), enode]);

  for (const { publicKey, host, port, written } of node.peers) {
    // A name and an address may stand for the same host.
    const matches = (entry: Enode): boolean =>
      entry.port === port && (entry.host === host || isIP(entry.host) === 0 || isIP(host) === 0);
    if (allowed.get(publicKey)?.some(matches)) continue;
    const how = allowed.has(publicKey)
      ? "has this node at another address or port"
      : "does not have this node";
    const words = {
      problem: `${reading.shownPlace(list.place)} ${how}, so Besu refuses to start`,
      fix: "Put the same enode in both",
    };
    reading.report("PERMISSIONS_OMIT_PEER", written.place, words, { node });
  }
  const dialled = new Set(node.peers.map(({ publicKey }) => publicKey));
  const omitted = nodes.filter(
    (other) =>
      other !== node &&
      other.identity &&
      !allowed.has(other.identity.publicKey) &&
      !dialled.has(other.identity.publicKey),
  );
  const words = {
    problem: `The list does not have ${formatList(omitted.map(({ name }) => name))}, so a node that goes by it refuses them`,
    fix: "Add their enodes",
  };
  if (omitted.length > 0) reading.report("PERMISSIONS_OMIT_NODE", list.place, words, { node });
}

export async function checkSparePermissions({ reading, nodes }: NetworkFolder): Promise<void> {
  const isAllKnown = nodes.length > 0 && nodes.every(({ isCertain }) => isCertain);
  for (const file of reading.filesNamed(/^permissions_config\.toml$/)) {
    if (reading.claimed.has(file)) continue;
    const words = {
      problem: "No node reads this file, so it keeps nobody out",
      fix: "Set permissions-nodes-config-file-enabled or permissions-accounts-config-file-enabled, or delete it",
    };
    if (isAllKnown) reading.report("FILE_NOT_USED", { file }, words);
    for (const list of isAllKnown ? [] : ((await fileSettings(file, reading)) ?? [])) {
      if (list.name === "accounts-allowlist") checkAccounts(list, undefined, reading);
      else if (list.name === "nodes-allowlist")
        for (const item of list.items) checkEnodeForm(item, undefined, undefined, reading);
    }
  }
}
