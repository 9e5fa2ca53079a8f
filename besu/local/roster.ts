/** What `doctor` takes from a network's folder. */
import { existsSync } from "node:fs";

import type { DoctorNode, KnownNode } from "../../live/doctor/examination";
import { RELEASE_OPTIONS } from "../../live/doctor/releases";
import { nodePaths } from "../../network/layout";
import type { Network, NetworkNode } from "../../network/model";
import { isLoopback } from "../../network/names";
import { LOOPBACK } from "../ports";
import { describeNode, readOptions } from "./folder";
import { isOn, type Options, textOf, wantedPorts } from "./options";
import { isUp, readRecord } from "./record";
import { isHere, type NetworkSources } from "./sources";
import path from "node:path";

const METRICS_PORT = "metrics-port";

/** @param isOwn Whether the nodes that are asked run from this folder, even if it is meant for other machines. */
export async function rosterOf(sources: NetworkSources, isOwn: boolean): Promise<KnownNode[]> {
  const { folder, network, names, trialFolder } = sources;
  const isTrial = trialFolder !== undefined;
  return Promise.all(
    names.nodes.map(async ({ name, address, account, organisation: member }): Promise<KnownNode> => {
      const node = network.nodes.find((one) => one.name === name);
      if (node === undefined) return { name, address, account, member };
      const isLocal = isTrial || isHere(network, node);
      // A copy of another member's files says nothing of what that member runs.
      const hasFiles = (isLocal || isOwn) && existsSync(path.join(folder, nodePaths(name).config));
      const { options, genesisFile } = hasFiles ? await describeNode(folder, node, isTrial) : {};
      const genesis = isTrial ? sources.genesis : genesisFile;
      const files =
        options && genesis && existsSync(genesis) ? { ...factsInOptions(options), genesis } : undefined;
      return { name, address, account, member, files, host: isLocal ? LOOPBACK : hostOf(network, node) };
    }),
  );
}

/** The folder's node at each URL, if it has one there, with its metrics if it runs on this machine. */
export async function nodesAt(
  urls: readonly string[],
  { folder, network, nodes }: NetworkSources,
): Promise<DoctorNode[]> {
  const running = (await readRecord(folder)).nodes.filter(isUp);
  return Promise.all(
    urls.map(async (url) => {
      const { name, address } = nodes.find(({ rpcUrl }) => rpcUrl === url) ?? {};
      const node = network.nodes.find((one) => one.name === name);
      const hasOptions =
        node && isHere(network, node) && existsSync(path.join(folder, nodePaths(node.name).config));
      const ports =
        running.find((one) => one.name === name)?.ports ??
        (hasOptions ? metricsPorts(await readOptions(folder, node)) : undefined);
      const port = ports?.[METRICS_PORT];
      return { node: url, address, metrics: port ? `http://${LOOPBACK}:${port}/metrics` : undefined };
    }),
  );
}

/** Whether the folder describes every node, and each is among `urls`. */
export function coversNetwork(urls: readonly string[], { names, nodes }: NetworkSources): boolean {
  return names.nodes.every(({ address }) =>
    nodes.some((one) => one.address === address && urls.includes(one.rpcUrl)),
  );
}

/** Whether a URL of the folder's leads to another machine's node only if somebody has opened a tunnel. */
export function needsTunnel(url: string, { network, nodes, trialFolder }: NetworkSources): boolean {
  const node = network.nodes.find(({ name }) => nodes.some((one) => one.name === name && one.rpcUrl === url));
  return (
    node !== undefined &&
    trialFolder === undefined &&
    !isHere(network, node) &&
    isLoopback(new URL(url).hostname)
  );
}

function metricsPorts(options: Options): Record<string, number> | undefined {
  const isReachable =
    isOn(options, "metrics-enabled") && isLoopback(textOf(options, "metrics-host") ?? LOOPBACK);
  return isReachable ? wantedPorts(options) : undefined;
}

function hostOf({ hosts }: Network, { host, p2pHost }: NetworkNode): string {
  return hosts.find(({ name }) => name === host)?.address ?? p2pHost;
}

function factsInOptions(options: Options): Omit<NonNullable<KnownNode["files"]>, "genesis"> {
  const spelt = (name: string): string | undefined =>
    options.has(name) ? String(options.get(name)).toLowerCase() : undefined;
  const whole = (name: string): string | undefined => /^\d+$/.exec(spelt(name) ?? "")?.[0];
  // A profile sets options too, which are not read here.
  const hasProfile = options.has("profile");
  return {
    gasTarget: options.has("target-gas-limit") || hasProfile ? whole("target-gas-limit") : "none",
    minGasPrice: whole("min-gas-price"),
    options: hasProfile
      ? undefined
      : Object.fromEntries(
          RELEASE_OPTIONS.flatMap((name) => (options.has(name) ? [[name, spelt(name) ?? ""]] : [])),
        ),
  };
}
