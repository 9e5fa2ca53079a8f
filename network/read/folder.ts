/** The one reader of a Besu network's folder, ours or not. It runs nothing and connects to nothing. */
import path from "node:path";

import { InputError } from "../../base/errors";
import { INPUT_LIMITS } from "../../base/limits";
import type { Curve } from "../../consensus/curves";
import type { Release } from "../../consensus/rules/releases/release";
import { readText } from "../../input/read-text";
import { GENESIS_FILE, LOCK_FILE } from "../layout";
import { readNetworkLock } from "../lock";
import type { Network } from "../model";
import { type OuterVariables, type Project, readProjects } from "./compose/project";
import { isFile, isFolder, peek } from "./disk";
import { configurationLaunch, findNodes } from "./find-nodes";
import { type FolderNode, placeNodes } from "./hosts";
import { findKeyFiles, type KeyFile } from "./keys";
import { readNode, type StartedNode } from "./node";
import { Reading } from "./reading";
import { nameNodes } from "./roster";

export interface NetworkFolder {
  readonly reading: Reading;
  /** What `network create` recorded, if it made the folder. */
  readonly lock: Network | undefined;
  readonly projects: readonly Project[];
  readonly nodes: readonly FolderNode[];
  /** Every file with a private key, whether or not a node uses it. */
  readonly keyFiles: readonly KeyFile[];
  /** The genesis files that nodes are started with, the commonest first. If none is known, the likeliest on disk. */
  readonly genesisFiles: readonly string[];
}

/**
 * @param place A folder, a Compose file, or one node's TOML file.
 * @param variables What Compose would find in its environment.
 * @param release That of the nodes that do not show their own.
 */
export async function readNetworkFolder(
  place: string,
  variables: OuterVariables,
  release?: Release,
): Promise<NetworkFolder> {
  const only = isFolder(place) ? undefined : path.resolve(place);
  if (only !== undefined) await assertStartFile(place);
  const given = only === undefined ? place : path.dirname(place);
  const reading = new Reading(path.resolve(given), given, only === undefined);
  const lock = (await reading.parsed(path.join(reading.root, LOCK_FILE), () => readNetworkLock(given)))
    ?.network;

  const isConfiguration = only?.endsWith(".toml") === true;
  const projects = isConfiguration ? [] : await readProjects(reading, variables, only);
  const started = isConfiguration
    ? [await readNode(await configurationLaunch(only, reading), reading)]
    : await findNodes(projects, lock, reading);
  const genesisFiles = await genesisFilesOf(started, reading);
  reading.curve = await curveOf(genesisFiles, reading);
  const released = started.map((node) => ({ ...node, release: node.release ?? release }));
  const nodes = placeNodes(await nameNodes(released, lock, reading), reading);
  const keyFiles = [...nodes.flatMap(({ keyFile }) => keyFile ?? []), ...(await findKeyFiles(reading))];
  return {
    reading,
    lock,
    projects,
    nodes,
    keyFiles: [...new Map(keyFiles.map((each) => [each.file, each])).values()],
    genesisFiles,
  };
}

async function assertStartFile(place: string): Promise<void> {
  if (/\.(ya?ml|toml)$/i.test(place) || !isFile(place)) await readText(place);
  if (/\.(ya?ml|toml)$/i.test(place)) return;
  const wayOut = /\.json$/i.test(place)
    ? "For a genesis alone, use quorate genesis check."
    : "Name one of those.";
  throw new InputError("NOT_A_NETWORK", {
    problem: `${place} is no folder, Compose file or config.toml`,
    fix: wayOut,
  });
}

async function genesisFilesOf(nodes: readonly StartedNode[], reading: Reading): Promise<string[]> {
  const counts = new Map<string, number>();
  for (const { file } of nodes.map(({ genesis }) => genesis))
    if (file !== undefined) counts.set(file, (counts.get(file) ?? 0) + 1);
  if (counts.size > 0) return [...counts].sort((a, b) => b[1] - a[1]).map(([file]) => file);

  const all = reading.filesNamed(/genesis.*\.json$/i);
  // Generators write one for each client side by side.
  const forBesu = all.filter((file) => !/goquorum/i.test(path.basename(file)));
  const named = forBesu.length > 0 ? forBesu : all;
  const plain = named.filter((file) => path.basename(file) === GENESIS_FILE);
  const candidates = plain.length > 0 ? plain : named.length > 0 ? named : await unnamedGeneses(reading);
  const depthOf = (file: string): number => file.split(path.sep).length;
  const found: string[] = [];
  for (const file of candidates.filter((each) => depthOf(each) === depthOf(candidates[0] ?? ""))) {
    // The input of generate-blockchain-config has a genesis inside it, and is often named after it.
    if (plain.length > 0 || !/"blockchain"\s*:/.test((await reading.text(file)) ?? "")) found.push(file);
  }
  return found;
}

/** That of the genesis that most nodes have. The file is not parsed, so that a broken one still tells. */
async function curveOf([file]: readonly string[], reading: Reading): Promise<Curve> {
  const { text = "" } =
    (file === undefined ? undefined : await reading.decoded(file, INPUT_LIMITS.fileBytes)) ?? {};
  return /"eccurve"\s*:\s*"secp256r1"/i.test(text) ? "secp256r1" : "secp256k1";
}

/** generate-blockchain-config writes it under any name that it is given. */
async function unnamedGeneses(reading: Reading): Promise<string[]> {
  const found: string[] = [];
  for (const file of reading.filesNamed(/\.json$/i).filter((each) => path.dirname(each) === reading.root)) {
    const text = await peek(file);
    if (/"(qbft|ibft2)"\s*:\s*\{/.test(text) && /"extraData"\s*:/.test(text)) found.push(file);
  }
  return found;
}
