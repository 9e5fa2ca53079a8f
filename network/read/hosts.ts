/** Which machine each node runs on, as far as the files tell. */
import path from "node:path";

import type { Hex } from "../../base/hex";
import { machineAt } from "../names";
import type { Container } from "./container";
import { type Enode, isAnyAddress, isLoopback, parseEnode } from "./enode";
import type { Reading } from "./reading";
import type { NamedNode } from "./roster";
import { known, placeholderHost, shellSyntaxIn, type Text } from "./text";

export interface FolderNode extends NamedNode {
  /** A recorded name, an address, the file that starts its container, or {@link LOCAL_HOST}. Absent if it cannot be told. */
  readonly host: string | undefined;
  /** The same as `host`, but where several recorded hosts are one machine, its address. */
  readonly machine: string | undefined;
  /** The bootnodes and static nodes that are valid. */
  readonly peers: readonly Peer[];
}

export interface Peer extends Enode {
  readonly written: Text;
}

/** The one machine of a network that names no other. */
export const LOCAL_HOST = "localhost";

export function dialledBy({ settings, staticNodes = [] }: NamedNode): Text[] {
  return [...settings.items("bootnodes"), ...staticNodes];
}

export function placeNodes(named: readonly NamedNode[], { root, curve }: Reading): FolderNode[] {
  const parsed = new Map<string, Enode | string>();
  const nodes = named.map((node) => ({
    ...node,
    peers: dialledBy(node).flatMap((written) => {
      const enode = parsed.get(written.text) ?? parseEnode(written.text, curve);
      parsed.set(written.text, enode);
      return typeof enode === "string" ? [] : { ...enode, written };
    }),
  }));
  const containers = nodes.flatMap(({ container }) => container ?? []);
  const inner = new Set(containers.flatMap(namesOf));
  const isMachine = (host: string | undefined): host is string =>
    host !== undefined &&
    !isLoopback(host) &&
    !isAnyAddress(host) &&
    !inner.has(host) &&
    !placeholderHost(host) &&
    !shellSyntaxIn(host) &&
    !host.endsWith(".docker.internal");
  const listedAt = new Map<Hex | undefined, string>();
  for (const { publicKey, host } of nodes.flatMap(({ peers }) => peers))
    if (isMachine(host)) listedAt.set(publicKey, host);
  const advertised = ({ settings }: NamedNode): string | undefined => known(settings.get("p2p-host")?.text);
  const addressOf = (node: NamedNode): string | undefined =>
    [advertised(node), listedAt.get(node.identity?.publicKey)].find(isMachine);

  const machines = machinesOf(containers);
  const isOneMachine = new Set(machines.values()).size <= 1;
  const namesNoMachine = listedAt.size === 0 && !nodes.some((node) => addressOf(node) !== undefined);
  const hostOf = (node: NamedNode): string | undefined => {
    if (node.recorded) return node.recorded.host ?? LOCAL_HOST;
    const machine = machines.get(node.container?.project ?? "");
    if (machine === undefined) {
      const isLocal =
        namesNoMachine &&
        (advertised(node) === undefined
          ? node.settings.get("p2p-host") === undefined
          : !placeholderHost(advertised(node) ?? ""));
      return addressOf(node) ?? (isLocal ? LOCAL_HOST : undefined);
    }
    const addresses = new Set(
      nodes
        .filter((each) => machines.get(each.container?.project ?? "") === machine)
        .flatMap((each) => addressOf(each) ?? []),
    );
    // Several addresses on one machine are its containers' own.
    return (
      (addresses.size === 1 && !isOneMachine ? [...addresses][0] : undefined) ??
      (isOneMachine ? LOCAL_HOST : path.relative(root, machine))
    );
  };
  const shared = sharedMachines(nodes);
  return nodes.map((node) => {
    const host = hostOf(node);
    return { ...node, host, machine: shared.get(node.recorded?.host) ?? host };
  });
}

/** By the name of each recorded host that is not alone at its address. */
function sharedMachines(nodes: readonly NamedNode[]): Map<string | undefined, string> {
  const hosts = new Map(
    nodes.flatMap(({ recorded }) =>
      recorded?.host === undefined ? [] : [[recorded.host, machineAt(recorded.p2pHost)]],
    ),
  );
  const machines = [...hosts.values()];
  return new Map(
    [...hosts].filter(([, machine]) => machines.indexOf(machine) !== machines.lastIndexOf(machine)),
  );
}

/** What other containers reach it by. */
export function namesOf({ name, containerName, addresses }: Container): string[] {
  return [
    name,
    ...(containerName ? [containerName.text] : []),
    ...[...addresses.values()].map(({ text }) => text),
  ].map((each) => each.toLowerCase());
}

/** For each file that starts containers, the first that is on its machine, since they have addresses in one network. */
function machinesOf(containers: readonly Container[]): Map<string, string> {
  const byNetwork = new Map<string, string>();
  const machines = new Map<string, string>();
  for (const { project, addresses } of containers) {
    const networks = [...addresses.keys()];
    const machine =
      machines.get(project) ?? networks.map((network) => byNetwork.get(network)).find(Boolean) ?? project;
    machines.set(project, machine);
    for (const network of networks) byNetwork.set(network, machine);
  }
  return machines;
}

/** Whether its loopback address is its own, and not its machine's. */
export function hasOwnNetwork({ container }: NamedNode): boolean {
  return container !== undefined && !/^(host$|service:|container:)/.test(container.networkMode ?? "");
}
