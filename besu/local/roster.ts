/** What `doctor` takes from a network's folder. */
import { existsSync } from "node:fs";

import type { DoctorOptions } from "../../live/doctor/doctor";
import type { DoctorNode, KnownNode } from "../../live/doctor/examination";
import { RELEASE_OPTIONS } from "../../live/doctor/releases";
import { nodePaths } from "../../network/layout";
import type { Network, NetworkNode } from "../../network/model";
import { isLoopback } from "../../network/names";
import { LOOPBACK } from "../ports";
import { describeNode, readNetwork } from "./folder";
import { isOn, type Options, textOf, wantedPorts } from "./options";
import { isUp, readRecord } from "./record";
import { isHere, type NetworkSources } from "./sources";
import path from "node:path";

const METRICS_PORT = "metrics-port";

/**
 * @param urls Those that the user gave in place of the folder's.
 * @param isOwn Whether the folder is the one that those nodes run from, even if it is meant for other machines.
 */
export async function rosterOf(
  folder: string,
  sources: NetworkSources,
  urls: readonly string[],
  isOwn: boolean,
): Promise<{ nodes: DoctorNode[] } & Pick<DoctorOptions, "roster" | "isWholeNetwork">> {
  const network = await readNetwork(folder);
  const running = (await readRecord(folder)).nodes.filter(isUp);
  const { standIns } = sources;
  const isTrial = standIns.keys.size > 0;
  const roster: KnownNode[] = [];
  const nodes: DoctorNode[] = [];
  for (const node of network.nodes) {
    const { name, organisation: member, account } = node;
    const address = standIns.of(node.address);
    // A copy of another member's files says nothing of what that member runs.
    const isLocal = isTrial || isHere(network, node);
    const hasFiles = (isLocal || isOwn) && existsSync(path.join(folder, nodePaths(name).config));
    const { options, genesisFile } = hasFiles ? await describeNode(folder, node, isTrial) : {};
    const genesis = isTrial ? sources.genesis : genesisFile;
    const files =
      options && genesis && existsSync(genesis) ? { ...factsInOptions(options), genesis } : undefined;
    const host = isLocal ? LOOPBACK : hostOf(network, node);
    roster.push({ address, name, member, account: account && standIns.of(account), host, files });

    const url = sources.nodes.find((one) => one.name === name)?.rpcUrl;
    const port = (running.find((one) => one.name === name)?.ports ?? (options && metricsPorts(options)))?.[
      METRICS_PORT
    ];
    const metrics = isLocal && port ? `http://${LOOPBACK}:${port}/metrics` : undefined;
    if (url !== undefined && urls.length === 0) nodes.push({ node: url, address, metrics });
  }
  const strangers = network.genesisValidators.filter(
    ({ address }) => !network.nodes.some((node) => node.address === address),
  );
  for (const { name, address, organisation, account } of strangers)
    roster.push({
      name,
      address: standIns.of(address),
      member: organisation,
      account: account && standIns.of(account),
    });
  return { nodes, roster, isWholeNetwork: nodes.length === network.nodes.length && strangers.length === 0 };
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
