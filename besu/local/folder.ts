/** A network's folder, as the commands that run it on this machine read it. */
import { existsSync } from "node:fs";
import path from "node:path";

import type { Address } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import { FindingsError } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { closestName } from "../../base/suggest";
import type { PublicIdentity } from "../../network/keys";
import { GENESIS_FILE, LOCK_FILE, nodePaths } from "../../network/layout";
import { readNetworkLock } from "../../network/lock";
import type { Network, NetworkNode } from "../../network/model";
import { isFolder } from "../../network/read/disk";
import { parseEnode } from "../../network/read/enode";
import { Reading } from "../../network/read/reading";
import { fileSettings } from "../../network/read/settings";
import { isOn, type Options, optionsFrom, textOf } from "./options";

/** A node as its files describe it, or as a trial does. Its paths are absolute. */
export interface DescribedNode extends PublicIdentity {
  readonly name: string;
  readonly options: Options;
  /** Where its relative paths start. */
  readonly workingFolder: string;
  readonly dataFolder: string;
  readonly keyFile: string;
  readonly genesisFile: string;
  /** Each is absent if the node has no such list. */
  readonly allowedNodes?: readonly Address[] | undefined;
  readonly allowedAccounts?: readonly string[] | undefined;
}

export async function readNetwork(folder: string): Promise<Network> {
  const lock = isFolder(folder) ? await readNetworkLock(folder) : undefined;
  if (lock) return lock.network;
  const fault = isFolder(folder)
    ? `has no ${LOCK_FILE}`
    : existsSync(folder)
      ? "is a file"
      : "does not exist";
  throw new InputError("NOT_A_NETWORK", {
    problem: `${folder} ${fault}`,
    fix: "Name a folder that quorate network create wrote",
  });
}

export function assertKnownNames(folder: string, wanted: readonly string[], known: readonly string[]): void {
  const unknown = wanted.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const closest = closestName(unknown, known);
  const wayOut = closest
    ? `Did you mean ${closest}?`
    : `Its nodes are ${formatList(known) || "run elsewhere"}.`;
  throw new InputError("NODE_UNKNOWN", { problem: `${folder} has no node ${quote(unknown)}`, fix: wayOut });
}

export async function readOptions(folder: string, { name }: NetworkNode): Promise<Options> {
  return readTable(folder, path.resolve(folder, nodePaths(name).config));
}

/** @param isTrial Whether to pass by the paths in its options, which may be those of another machine. */
export async function describeNode(
  folder: string,
  node: NetworkNode,
  isTrial: boolean,
): Promise<DescribedNode> {
  const { name, address, publicKey } = node;
  const options = await readOptions(folder, node);
  const workingFolder = path.resolve(folder, nodePaths(name).folder);
  const pathOf = (option: string, usual: string): string =>
    path.resolve(workingFolder, (isTrial ? undefined : textOf(options, option)) ?? usual);
  const dataFolder = pathOf("data-path", path.resolve(folder, nodePaths(name).data));
  const listOf = async (kind: "nodes" | "accounts"): Promise<string[] | undefined> => {
    const option = `permissions-${kind}-config-file`;
    if (!isOn(options, `${option}-enabled`)) return undefined;
    const table = await readTable(folder, pathOf(option, path.join(dataFolder, "permissions_config.toml")));
    return [table.get(`${kind}-allowlist`) ?? table.get(`${kind}-whitelist`) ?? []].flat().map(String);
  };
  return {
    ...{ name, address, publicKey, options, workingFolder, dataFolder },
    keyFile: pathOf("node-private-key-file", path.join(dataFolder, "key")),
    genesisFile: pathOf("genesis-file", path.resolve(folder, GENESIS_FILE)),
    allowedNodes: (await listOf("nodes"))
      ?.map((text) => parseEnode(text))
      .flatMap((enode) => (typeof enode === "string" ? [] : enode.address)),
    allowedAccounts: await listOf("accounts"),
  };
}

async function readTable(folder: string, file: string): Promise<Options> {
  const reading = new Reading(path.resolve(folder), folder, false);
  if (!existsSync(file)) {
    const words = {
      problem: `${reading.shown(file)} is missing`,
      fix: "Put it back, or run quorate network create again",
    };
    throw new InputError("FILE_MISSING", words);
  }
  const settings = await fileSettings(file, reading);
  if (settings === undefined)
    throw new FindingsError(reading.findings.map((finding) => ({ ...finding, severity: "error" })));
  return optionsFrom(settings.map(({ name, toml }) => [name, toml]));
}
