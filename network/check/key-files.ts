/** Key files by themselves: their form, who can read them, and the public files beside them. */
import path from "node:path";

import { isOfficialImage } from "../read/container";
import { isFile, isWithin, statOf } from "../read/disk";
import type { NetworkFolder } from "../read/folder";
import type { FolderNode } from "../read/hosts";
import { isNodeKeyName, type KeyFile } from "../read/keys";
import type { Reading } from "../read/reading";

/** That of the user `besu` in its image. */
const IMAGE_USER = 1000;
const hasModes = process.platform !== "win32";

export async function checkKeyFiles({ keyFiles, nodes, reading }: NetworkFolder): Promise<void> {
  for (const keyFile of keyFiles) {
    const { file, flaw } = keyFile;
    const node = nodes.find((each) => each.keyFile?.file === file);
    if (flaw !== undefined && (node || isNodeKeyName(file))) {
      const words = {
        problem: `This key file ${flaw}, so Besu refuses to start with it`,
        fix: "It must be one line of 64 hex digits",
      };
      const isSpare = node === undefined && nodes.length > 0;
      reading.report("NODE_KEY_INVALID", { file, line: 1 }, words, {
        node,
        severity: isSpare ? "warning" : "error",
      });
    }
    const stats = statOf(file);
    if (
      hasModes &&
      stats?.isFile() &&
      (stats.mode & 0o066) !== 0 &&
      (keyFile.key !== undefined || flaw === undefined)
    ) {
      const mode = (stats.mode & 0o777).toString(8).padStart(4, "0");
      reading.report(
        "KEY_READABLE",
        { file },
        {
          problem: `This private key has mode ${mode}, so other users of the machine can get at it`,
          fix: "Run chmod 600 on it",
        },
        { node },
      );
    }
    await checkCompanions(keyFile, reading);
  }
  for (const node of hasModes ? nodes : []) checkContainerAccess(node, reading);
}

/** People copy enodes and validator lists from these, and not from the key. */
async function checkCompanions({ file, key }: KeyFile, reading: Reading): Promise<void> {
  if (key === undefined || !isNodeKeyName(file)) return;
  const folder = path.dirname(file);
  const differs = (text: string): boolean =>
    /^(0x)?([0-9a-f]{40}|[0-9a-f]{128})$/i.test(text) &&
    ![key.address, key.publicKey].some((own) => own.slice(2) === text.toLowerCase().replace(/^0x/, ""));
  for (const other of [file.replace(/(\.priv)?$/, ".pub"), path.join(folder, "address")].filter(isFile)) {
    const words = {
      problem: `This does not belong to ${path.basename(file)} beside it, which is the key of ${key.address}`,
      fix: "Restore the right key, or write this file anew",
    };
    if (differs(((await reading.text(other)) ?? "").trim()))
      reading.report("NODE_KEY_MISMATCH", { file: other, line: 1 }, words);
  }
  if (differs(path.basename(folder))) {
    const words = {
      problem: `This is the key of ${key.address}, but its folder is named after another`,
      fix: "Restore the right key",
    };
    reading.report("NODE_KEY_MISMATCH", { file, line: 1 }, words);
  }
}

function checkContainerAccess(node: FolderNode, reading: Reading): void {
  const { container, key, hasImageEntry } = node;
  if (!container || key.status !== "found" || !isOfficialImage(container.image)) return;
  const stats = statOf(key.file);
  if (!stats) return;
  const [user = "", group] = container.user?.text.split(":") ?? [];
  const isReadOnly = container.mounts.some(
    ({ source, isReadOnly }) => isReadOnly && source && "path" in source && isWithin(key.file, source.path),
  );
  // As root, the entry script takes the key over if it can, and then becomes the image's user.
  const dropsRoot = hasImageEntry === true && isReadOnly && /^(|0|root)$/.test(user);
  const id = /^[1-9]\d*$/.test(user) ? Number(user) : user === "besu" || dropsRoot ? IMAGE_USER : undefined;
  const isOpen =
    stats.uid === id ||
    (stats.mode & 0o004) !== 0 ||
    (String(stats.gid) === group && (stats.mode & 0o040) !== 0);
  if (id === undefined || isOpen) return;
  const words = {
    problem: `Besu runs as user ${id} in the container, but only user ${stats.uid} can read its key`,
    fix: `Set the service's user to ${stats.uid}, or chown the key`,
  };
  reading.report("KEY_CLOSED_TO_CONTAINER", { file: key.file }, words, { node });
}
