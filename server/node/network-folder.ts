/** A folder with a genesis and its validators' keys, laid out as Besu's tools and tutorials leave them. */
import { readdir, stat } from "node:fs/promises";
import path from "node:path";

import { InputError } from "../../base/errors";
import { describeFileError } from "../../base/file-error";
import { hexToBytes } from "../../base/hex";
import { readText } from "../../base/read-text";
import { isPrivateKey } from "../../base/secp256k1";

const KEY_FILES = ["key.priv", "key", path.join("data", "key")];
/** Folders that hold a folder for each node. */
const PARENTS = ["", "keys", "nodes"];

/** @param place A genesis file or a network folder. */
export async function locateNetwork(place: string): Promise<{ genesis: string; validatorKeys: string[] }> {
  if ((await kindOf(place)) !== "folder") return { genesis: place, validatorKeys: [] };
  const genesis = path.join(place, "genesis.json");
  if ((await kindOf(genesis)) !== "file") {
    const message = `${place} has no genesis.json. Name the network's own folder, or a genesis file.`;
    throw new InputError("FILE_UNREADABLE", message);
  }
  const nodes = await Promise.all(PARENTS.map((parent) => entriesOf(path.join(place, parent))));
  const validatorKeys: string[] = [];
  for (const file of nodes.flat().flatMap((node) => KEY_FILES.map((name) => path.join(node, name))))
    if ((await kindOf(file)) === "file") validatorKeys.push(await readKey(file));
  return { genesis, validatorKeys };
}

async function entriesOf(folder: string): Promise<string[]> {
  if ((await kindOf(folder)) !== "folder") return [];
  try {
    return (await readdir(folder)).sort().map((name) => path.join(folder, name));
  } catch (cause) {
    throw new InputError("FILE_UNREADABLE", `Cannot read ${folder}: ${describeFileError(cause)}`, { cause });
  }
}

async function readKey(file: string): Promise<string> {
  const digits = /^(?:0x)?([0-9a-f]{64})$/i.exec((await readText(file)).text.trim())?.[1];
  if (digits !== undefined && isPrivateKey(hexToBytes(`0x${digits}`))) return digits;
  throw new InputError(
    "BAD_PRIVATE_KEY",
    `${file} is not a node key. It must hold one line of 64 hex digits.`,
  );
}

function kindOf(place: string): Promise<"file" | "folder" | undefined> {
  return stat(place).then(
    (stats) => (stats.isDirectory() ? "folder" : "file"),
    () => undefined,
  );
}
