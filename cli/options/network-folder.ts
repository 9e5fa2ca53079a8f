/** `--network DIR`: fills in the flags that a network's folder can supply, and puts its names in use. Given flags win. */
import type { Command } from "commander";

import { InputError } from "../../base/errors";
import { note } from "../../base/findings";
import { addressesCalled, withNames } from "../../base/names";
import { answeringNodes } from "../../besu/local/answering";
import { assertKnownNames } from "../../besu/local/folder";
import { type FolderNode, type NetworkSources, networkSources } from "../../besu/local/sources";
import { PINNED_RELEASE } from "../../consensus/rules/releases/release";
import { type KnownChain, loadGivenChain } from "../../live/known-chain";
import type { CommandDefinition } from "../command";
import { type RpcFlags } from "../flags/rpc";
import type { Output } from "../output";
import { endpointOptionsFrom } from "./rpc";
import { assertNotUrl } from "./values";

type Flags = Record<string, unknown>;

export async function withNetworkFolder<Result>(
  command: Command,
  definition: CommandDefinition,
  output: Output,
  work: (flags: Flags) => Promise<Result>,
): Promise<Result> {
  const given = command.opts<Flags & RpcFlags & { network: string }>();
  assertNotUrl(given.network);
  const urls = [given.rpc ?? given.url ?? []].flat() as string[];
  const isOffline = definition.needsNoNode?.(command.args, given as never) === true;
  const sources = await networkSources(given.network, urls.filter(isUrl), isOffline);
  if (sources.trialFolder !== undefined && !["status", "monitor"].includes(command.name())) {
    const problem = `This is the local trial of ${given.network}, and not its real chain. Its addresses are stand-ins`;
    output.report([note("LOCAL_TRIAL", { problem })]);
  }
  return withNames(sources.names, async () => {
    const flags: Flags = { ...settingsFrom(sources, command), ...given, ...urlsOfNamed(sources, command) };
    let answering: FolderNode[] = [];
    if (urls.length === 0 && !isOffline) {
      const isMany = takesManyNodes(command);
      const chain = isMany || given.genesis !== undefined ? undefined : await chainOf(sources, output);
      if (!isMany) answering = await answeringNodes(sources, chain, endpointOptionsFrom(given));
      flags.rpc = isMany ? sources.nodes.map(({ rpcUrl }) => rpcUrl) : answering[0]?.rpcUrl;
    }
    return work({ ...flags, folder: { ...sources, answering, isRpcGiven: urls.length > 0 } });
  });
}

function takesManyNodes({ options }: Command): boolean {
  return options.some(({ long, variadic }) => long === "--rpc" && variadic);
}

function settingsFrom(
  { genesis, release, folder, trialFolder }: NetworkSources,
  { options }: Command,
): Flags {
  const flagOf = (name: string): string | undefined => options.find(({ long }) => long === name)?.flags;
  // "<path>" takes a whole folder, and then also reads each node's own release and gas target from it.
  const takesFolder = flagOf("--genesis")?.endsWith("<path>") && trialFolder === undefined;
  return {
    ...(flagOf("--genesis") && { genesis: takesFolder ? folder : genesis }),
    ...(flagOf("--besu-version") && release !== PINNED_RELEASE && { besuVersion: release }),
  };
}

/** A node's name does for its URL in `--rpc`, `--voter-rpc` and their like. */
function urlsOfNamed(sources: NetworkSources, command: Command): Flags {
  const urlOf = (text: string): string => (isUrl(text) ? text : nodeCalled(text, sources).rpcUrl);
  const entries = command.options.flatMap((option) => {
    const value = command.getOptionValue(option.attributeName()) as string | string[] | undefined;
    if (value === undefined || !/^--(url|(\w+-)?rpc)$/.test(option.long ?? "")) return [];
    const urls = Array.isArray(value)
      ? value.flatMap((text) => (isUrl(text) ? text : text.split(","))).map(urlOf)
      : urlOf(value);
    return [[option.attributeName(), urls] as const];
  });
  return Object.fromEntries(entries);
}

function nodeCalled(text: string, { folder, nodes, names }: NetworkSources): FolderNode {
  const [address, rival] = addressesCalled(text, "validator");
  const known = names.nodes.map(({ name }) => name);
  if (address === undefined || rival !== undefined) assertKnownNames(folder, [text.trim()], known);
  const node = nodes.find((one) => one.address === address);
  if (node) return node;
  throw new InputError("NODE_UNKNOWN", {
    problem: `${folder} has no URL at which ${text.trim()} can be reached from here`,
    fix: "Give its URL in place of its name",
  });
}

/** Anything that cannot be a name is left for the client to refuse, which shows nothing of it. */
function isUrl(text: string): boolean {
  return !/^[\w., -]+$/.test(text) || /[\da-f]{16}/i.test(text);
}

async function chainOf({ genesis }: NetworkSources, output: Output): Promise<KnownChain | undefined> {
  return loadGivenChain({ genesis, onProgress: output.progress("Reading the genesis") });
}
