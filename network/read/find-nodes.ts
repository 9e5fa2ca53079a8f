/** Every node of a folder: those that something starts, then those with a configuration file, then bare data folders. */
import path from "node:path";

import { nodePaths } from "../layout";
import type { Network } from "../model";
import { readEnvFile } from "./compose/environment";
import type { Project } from "./compose/project";
import { foldersUpTo, isFile, isWithin } from "./disk";
import { plainView } from "./file-view";
import { isNodeKeyName, keyNamesIn } from "./keys";
import { containerLaunch, type Launch } from "./launch";
import { readNode, type StartedNode } from "./node";
import type { Reading } from "./reading";
import { ownerOf } from "./roster";
import { scriptLaunches } from "./script-launch";
import { UNKNOWN } from "./text";

/** Keys that no other program's TOML has. */
const BESU_KEY =
  /^\s*["']?(genesis-file|bootnodes|min-gas-price|node-private-key-file|static-nodes-file|host-(allow|white)list|sync-mode|(p2p|miner|rpc-http|rpc-ws)-[\w-]+)["']?\s*=/m;

const SCRIPT_NAME = /\.(sh|bash|service)$|^(start|run|launch)[\w-]*$/;

/** @param lock What `network create` recorded, if it made the folder. */
export async function findNodes(
  projects: readonly Project[],
  lock: Network | undefined,
  reading: Reading,
): Promise<StartedNode[]> {
  const nodes: StartedNode[] = [];
  const add = async (launch: Launch | undefined): Promise<void> => {
    if (launch) nodes.push(await readNode(launch, reading));
  };
  for (const { containers } of projects)
    for (const container of containers) await add(await containerLaunch(container, containers, reading));
  for (const file of reading.filesNamed(SCRIPT_NAME)) {
    if (reading.claimed.has(file)) continue;
    for (const launch of await scriptLaunches(file, reading)) await add(launch);
  }

  for (const { name } of reading.isWhole ? (lock?.nodes ?? []) : []) {
    const file = path.join(reading.root, nodePaths(name).config);
    if (reading.claimed.has(file) || nodes.some((node) => node.name === name)) continue;
    if (isFile(file)) await add(byHand(file, path.dirname(file), reading));
    else
      reading.report(
        "FILE_MISSING",
        { file },
        { problem: `${name} has no configuration`, fix: "Run quorate network create again" },
      );
  }

  const isAllFollowed = nodes.length > 0 && nodes.every(({ settings }) => settings.isComplete);
  for (const file of reading.filesNamed(/\.toml$/i)) {
    if (reading.claimed.has(file) || !(await isConfiguration(file, reading))) continue;
    const words = {
      problem: "No node is started with this file, so it was not checked",
      fix: "Pass it with --config-file, or name it to have it checked",
    };
    if (isAllFollowed && !hasOwnKey(file, reading)) reading.report("FILE_NOT_USED", { file }, words);
    else await add(await configurationLaunch(file, reading));
  }

  for (const file of nodes.length === 0 ? reading.filesNamed(/\.env$/) : [])
    await add(await variablesLaunch(file, reading));
  for (const folder of bareDataFolders(nodes, reading)) await add(bareLaunch(folder, reading));
  return nodes;
}

async function isConfiguration(file: string, reading: Reading): Promise<boolean> {
  const text = (await reading.text(file)) ?? "";
  return BESU_KEY.test(text) || (path.basename(file) === "config.toml" && /^\s*data-path\s*=/m.test(text));
}

function hasOwnKey(file: string, { root, listing, claimed }: Reading): boolean {
  const folder = path.dirname(file);
  return (
    folder !== root &&
    listing.files.some((each) => isWithin(each, folder) && isNodeKeyName(each) && !claimed.has(each))
  );
}

/** A node that is started by hand, from whichever folder lets it find its genesis. */
export async function configurationLaunch(file: string, reading: Reading): Promise<Launch> {
  const home = path.dirname(file);
  const text = (await reading.text(file)) ?? "";
  const genesis = /^\s*genesis-file\s*=\s*["']([^"'\n]+)/m.exec(text)?.[1] ?? "";
  const findsGenesis = (folder: string): boolean => isFile(path.resolve(folder, genesis));
  const above = foldersUpTo(home, reading.root).find(findsGenesis);
  // One file may serve several nodes, each started in a folder of its own.
  const isShared =
    above === undefined &&
    reading.listing.files.some(
      (each) =>
        isDataFile(each) &&
        findsGenesis(path.dirname(path.dirname(each))) &&
        !isWithin(home, path.dirname(path.dirname(each))) &&
        isWithin(each, home),
    );
  const launch = byHand(file, isShared ? UNKNOWN : (above ?? home), reading);
  // If the file names no data folder, its user types the one beside it.
  const data = /^\s*data-path\s*=/m.test(text)
    ? undefined
    : [path.join(home, "data"), home].find((folder) => keyNamesIn([folder]).length > 0);
  if (data === undefined) return launch;
  return { ...launch, words: [...launch.words, { text: `--data-path=${data}`, place: launch.place }] };
}

function byHand(file: string, folder: string, reading: Reading): Launch {
  const place = { file };
  const files = plainView(folder, path.dirname(file), reading.root);
  return {
    name: "",
    place,
    words: [{ text: `--config-file=${file}`, place }],
    environment: new Map(),
    isByHand: true,
    files: (written) => (written === file ? { status: "found", file } : files(written)),
  };
}

/** A node whose options are a file of variables, which its user loads before typing besu. */
async function variablesLaunch(file: string, reading: Reading): Promise<Launch | undefined> {
  const environment = await readEnvFile(file, () => undefined, reading);
  const genesis = environment.get("BESU_GENESIS_FILE")?.text;
  if (genesis === undefined) return undefined;
  const home = path.dirname(file);
  const folder = foldersUpTo(home, reading.root).find((each) => isFile(path.resolve(each, genesis))) ?? home;
  const files = plainView(folder, home, reading.root);
  return { name: "", place: { file }, words: [], environment, files, isByHand: true };
}

function isDataFile(file: string): boolean {
  return (
    path.basename(path.dirname(file)) === "data" &&
    (isNodeKeyName(file) || path.basename(file) === "static-nodes.json")
  );
}

/** Besu's tutorials leave only `Node-1/data/key`, and have the options typed. */
function bareDataFolders(nodes: readonly StartedNode[], { listing, claimed, root }: Reading): string[] {
  const taken = nodes.flatMap(({ dataFolder, key }) => [dataFolder.file, key.file && path.dirname(key.file)]);
  const files = listing.files.filter(isDataFile);
  const used = new Set([
    ...taken,
    ...files.filter((file) => claimed.has(file)).map((file) => path.dirname(file)),
  ]);
  // Beside nodes that are known to have other keys, such a folder is a leftover or a key that was never mounted.
  if (
    nodes.length > 0 &&
    nodes.every(({ key }) => key.status !== "unknown") &&
    nodes.some(({ container }) => container)
  )
    return [];
  return [...new Set(files.map((file) => path.dirname(file)))].filter(
    (folder) => !used.has(folder) && !nodes.some(({ name }) => name === ownerOf(folder, root)),
  );
}

function bareLaunch(folder: string, reading: Reading): Launch {
  const place = { file: folder };
  const genesis = foldersUpTo(folder, reading.root)
    .map((each) => path.join(each, "genesis.json"))
    .find(isFile);
  const flags = [
    "--data-path=.",
    ...(genesis === undefined ? [] : [`--genesis-file=${path.relative(folder, genesis)}`]),
  ];
  return {
    name: "",
    place,
    words: [UNKNOWN, ...flags].map((text) => ({ text, place })),
    environment: new Map(),
    files: plainView(folder, folder, reading.root),
    isByHand: true,
    isBare: true,
  };
}
