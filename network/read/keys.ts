/** Key files, wherever in the folder they lie. */
import path from "node:path";

import { type Address, publicKeyToAddress } from "../../base/address";
import { bytesToHex, type Hex, hexToBytes } from "../../base/hex";
import { CURVES } from "../blockchain-config/curves";
import { isFile, statOf } from "./disk";
import type { Reading } from "./reading";

export interface Identity {
  readonly address: Address;
  readonly publicKey: Hex;
}

export interface KeyFile {
  readonly file: string;
  /** Absent if no key can be made out. */
  readonly key?: Identity & { readonly privateKey: Hex };
  /** Why Besu would refuse it. */
  readonly flaw?: string;
}

/** What Besu and the tools around it call a node's private key. */
const NODE_KEY_NAMES = ["key", "key.priv", "key.txt", "nodekey", "node.key"];
const OTHER_KEY_NAME = /private_?key|\.(key|priv)$|key\.pem$/i;
const MAX_KEY_BYTES = 16_384;

export function isNodeKeyName(file: string): boolean {
  return NODE_KEY_NAMES.includes(path.basename(file).toLowerCase());
}

/** generate-blockchain-config writes a node's key to `keys/<address>/`, under any name that it is given. */
export function isInAddressFolder(file: string): boolean {
  return /(^|[\\/])keys[\\/]0x[0-9a-f]{40}$/i.test(path.dirname(file));
}

export function identityOf(publicKey: Uint8Array): Identity {
  return { address: publicKeyToAddress(publicKey), publicKey: bytesToHex(publicKey) };
}

/** Nothing, if the file cannot be read. */
export async function readKeyFile(file: string, reading: Reading): Promise<KeyFile | undefined> {
  if (statOf(file)?.isDirectory())
    return { file, flaw: "is a folder, which Docker makes when a mounted file is missing" };
  const decoded = statOf(file)?.isFile() ? await reading.decoded(file) : undefined;
  if (decoded === undefined) return undefined;
  const { text, encoding, hasByteOrderMark } = decoded;
  const digits = /^(?:0x)?([0-9a-f]+)$/i.exec(text.trim())?.[1]?.toLowerCase();
  if (digits?.length !== 64) {
    if (digits?.length === 128) return { file, flaw: "holds a public key" };
    return { file, flaw: text.trim() === "" ? "is empty" : "does not hold 64 hex digits" };
  }
  const privateKey: Hex = `0x${digits}`;
  const publicKey = CURVES[reading.curve].publicKeyOf(hexToBytes(privateKey));
  if (publicKey === undefined) return { file, flaw: `holds a number that is no ${reading.curve} key` };
  const key = { ...identityOf(publicKey), privateKey };
  if (encoding !== "utf-8" || hasByteOrderMark)
    return { file, key, flaw: "has a byte order mark or is not UTF-8" };
  return /^\S+(\r\n?|\n)?$/.test(text) ? { file, key } : { file, key, flaw: "has spaces or a second line" };
}

/** The files in these folders that are named like a node key. */
export function keyNamesIn(folders: readonly string[]): string[] {
  return folders.flatMap((folder) => NODE_KEY_NAMES.map((name) => path.join(folder, name))).filter(isFile);
}

/** Every node key in the folder, and every other file that is named like a private key and holds one. */
export async function findKeyFiles(reading: Reading): Promise<KeyFile[]> {
  const found: KeyFile[] = [];
  for (const file of reading.listing.files) {
    const isNodeKey = isNodeKeyName(file);
    if (
      !(isNodeKey || isInAddressFolder(file) || OTHER_KEY_NAME.test(path.basename(file))) ||
      (statOf(file)?.size ?? 0) > MAX_KEY_BYTES
    )
      continue;
    const keyFile = await readKeyFile(file, reading);
    const text = (await reading.text(file)) ?? "";
    // Signers keep an encrypted keystore under the same name.
    if (keyFile && (keyFile.key || (isNodeKey && !/^\s*[{-]/.test(text)))) found.push(keyFile);
    else if (/BEGIN (?!ENCRYPTED)[A-Z ]*PRIVATE KEY/.test(text)) found.push({ file });
  }
  return found;
}
