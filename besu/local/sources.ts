/** What a command that reads a running chain takes from a network's folder: URLs, the genesis, and names. */
import path from "node:path";

import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import type { Words } from "../../base/words";
import { clientNode } from "../../network/hosting/endpoints";
import { GENESIS_FILE } from "../../network/layout";
import type { Network, NetworkNode } from "../../network/model";
import { isLoopback, machineAt } from "../../network/names";
import { LOOPBACK } from "../ports";
import { StandIns } from "../stand-in/keys";
import { readNetwork, readOptions } from "./folder";
import { findEnded, rpcUrlOf } from "./nodes";
import { RPC_PORT, textOf, wantedPorts } from "./options";
import { isUp, readRecord } from "./record";
import { readStandIns, trialPath } from "./trial";

export interface NetworkSources {
  /** Where each node is to be asked. */
  readonly nodes: readonly { readonly name: string; readonly rpcUrl: string }[];
  readonly genesis: string;
  /** Of the nodes and validators, by the user's own addresses. */
  readonly names: ReadonlyMap<Address, string>;
  /** It has no keys unless the chain is a local trial. */
  readonly standIns: StandIns;
  /** What to tell a user if no node answers. */
  readonly advice: string;
  /** Why a node does not answer, where `up`'s record tells, by the node's name. */
  readonly absences: ReadonlyMap<string, Words>;
}

/**
 * While `up` has nodes running, those are meant. Otherwise the nodes are where the folder puts them.
 * @param urls Other URLs that the user has given. Unless they are a trial's, they mean the real chain.
 */
export async function networkSources(folder: string, urls: readonly string[] = []): Promise<NetworkSources> {
  const network = await readNetwork(folder);
  const record = { ...(await readRecord(folder)), folder };
  const local = record.nodes.map((node) => ({ name: node.name, rpcUrl: rpcUrlOf(node) }));
  const isLocal = (url: string): boolean =>
    URL.canParse(url) &&
    isLoopback(new URL(url).hostname) &&
    local.some(({ rpcUrl }) => new URL(rpcUrl).port === new URL(url).port);
  const isRunHere = record.nodes.some(isUp) && urls.every(isLocal);
  const trial = isRunHere ? record.trial : undefined;
  const isElsewhere = network.nodes.some((node) => !isHere(network, node));
  const down = isRunHere ? record.nodes.filter((node) => !isUp(node)) : [];
  const ended = isRunHere || record.trial === undefined ? await findEnded(record, record.nodes) : [];
  return {
    nodes: isRunHere ? local : await placedNodes(folder, network, urls.length > 0),
    genesis: trial === undefined ? path.join(folder, GENESIS_FILE) : trialPath(folder, trial, GENESIS_FILE),
    names: new Map(
      [...network.genesisValidators, ...network.nodes].map(({ address, name }) => [address, name]),
    ),
    standIns: trial === undefined ? new StandIns(new Map()) : await readStandIns(folder, trial),
    advice: isRunHere
      ? "They may still be starting."
      : isElsewhere
        ? `Their RPC is on each machine's loopback: open a tunnel as ${path.join(folder, "README.md")} shows. To try the network here instead: quorate network up ${folder} --trial`
        : `To start them here: quorate network up ${folder}`,
    absences: new Map<string, Words>([
      ...down.map(({ name }) => [name, { problem: "It is down", fix: "network up starts it" }] as const),
      ...ended.map((finding) => [finding.path, finding] as const),
    ]),
  };
}

function isHere({ hosts }: Network, { p2pHost }: NetworkNode): boolean {
  return hosts.length === 0 || machineAt(p2pHost) === "localhost";
}

/** Containers publish their ports on loopback. Of another machine's nodes, the README's tunnel leads to one. */
async function placedNodes(
  folder: string,
  network: Network,
  mayBeNone: boolean,
): Promise<NetworkSources["nodes"]> {
  if (network.nodes.length === 0 && !mayBeNone) {
    const words = {
      problem: `The validators of ${folder} are known only by address, so it has no node to ask`,
      fix: "Give a node's URL too",
    };
    throw new InputError("NODES_NONE", words);
  }
  const nodes = [];
  for (const node of network.nodes) {
    const options = await readOptions(folder, node);
    const isOpen = !isHere(network, node) && !isLoopback(textOf(options, "rpc-http-host") ?? LOOPBACK);
    if (!isOpen && !isHere(network, node) && node !== clientNode(network)) continue;
    const host = !isOpen ? LOOPBACK : node.p2pHost.includes(":") ? `[${node.p2pHost}]` : node.p2pHost;
    nodes.push({
      name: node.name,
      rpcUrl: `http://${host}:${wantedPorts(options)[RPC_PORT] ?? node.ports.rpc}`,
    });
  }
  return nodes;
}
