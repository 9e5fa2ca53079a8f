/** Gives each node its ports, and the address at which its peers reach it. */
import { InputError } from "../../base/errors";
import type { CheckedDescription } from "../describe/read";
import type { PortBands } from "../description";
import type { NetworkLock } from "../lock";
import type { Network, NodePorts } from "../model";
import { machineAt } from "../names";
import { addressInSubnet } from "../subnet";
import type { Roster, RosterNode } from "./participants";

export interface Placement {
  readonly slot: number;
  readonly ports: NodePorts;
  readonly p2pHost: string;
}

export interface Placements extends Pick<Network, "subnet" | "servicePorts"> {
  /** By name, for each node that has a folder. */
  readonly nodes: ReadonlyMap<string, Placement>;
}

export const DEFAULT_BANDS: PortBands = { base: 17_000, band: 0, bandSize: 1000, slotSize: 5 };
const LAST_PORT = 65_535;
const FIRST_NODE_IN_SUBNET = 11;

export function subnetOfBand(band: number): string {
  return `10.213.${band}.0/24`;
}

export function placeNodes(
  { description, placeOf }: CheckedDescription,
  { hosts, nodes }: Roster,
  previous?: NetworkLock,
): Placements {
  const { base, band, bandSize, slotSize } = { ...DEFAULT_BANDS, ...description.ports };
  const start = base + band * bandSize;
  const end = start + bandSize - 1;
  if (end > LAST_PORT) {
    throw new InputError("PORTS_EXHAUSTED", {
      place: placeOf(["ports"]),
      problem: `Band ${band} would end at port ${end}, and the last is ${LAST_PORT}`,
      fix: "Lower ports.band, ports.base or ports.bandSize",
    });
  }
  if (hosts.length > 0 && description.subnet !== undefined) {
    throw new InputError("CONFLICTING_OPTIONS", {
      place: placeOf(["subnet"]),
      problem: "Nodes on hosts are reached at their hosts' addresses",
      fix: "Leave out the subnet",
    });
  }
  const subnet = hosts.length > 0 ? undefined : (description.subnet ?? subnetOfBand(band));
  const servicePorts = { prometheus: end - 2, grafana: end - 1, monitor: end };
  const portsOf = (node: RosterNode, slot: number): NodePorts => {
    const first = start + slot * slotSize;
    return { p2p: first, rpc: first + 1, ws: first + 2, metrics: first + 3, ...node.ports };
  };
  const slotCount = Math.floor((servicePorts.prometheus - start - 4) / slotSize) + 1;

  const machines = new Map<string, Machine>();
  const addressOf = (node: RosterNode): string | undefined =>
    hosts.find(({ name }) => name === node.host)?.address;
  const machineOf = (node: RosterNode): Machine => {
    const key = machineAt(addressOf(node) ?? "");
    const machine = machines.get(key) ?? new Machine(servicePorts);
    machines.set(key, machine);
    return machine;
  };

  const placements = new Map<string, Placement>();
  const place = (node: RosterNode, slot: number): void => {
    const ports = portsOf(node, slot);
    machineOf(node).take(node, slot, ports);
    const p2pHost =
      subnet === undefined ? addressOf(node) : addressInSubnet(subnet, FIRST_NODE_IN_SUBNET + slot);
    if (p2pHost === undefined) {
      const words = {
        problem: `The subnet ${subnet ?? ""} has no address left for ${node.name}`,
        fix: 'Give a larger one, such as "subnet: 10.214.0.0/16"',
      };
      throw new InputError("SUBNET_FULL", words);
    }
    placements.set(node.name, { slot, ports, p2pHost });
  };

  // Those who have a slot keep it, and only then do newcomers choose, around every port that is asked for by number.
  const local = nodes.filter(({ address }) => address === undefined);
  const slots = new Map(Object.entries(previous?.slots ?? {}));
  const hostsBefore = new Map(previous?.network.nodes.map(({ name, host }) => [name, host]));
  for (const node of local) {
    const slot = slots.get(node.name) ?? slotCount;
    if (slot < slotCount && hostsBefore.get(node.name) === node.host && !machineOf(node).slots.has(slot))
      place(node, slot);
  }
  const newcomers = local.filter(({ name }) => !placements.has(name));
  for (const node of newcomers) machineOf(node).claim(node, node.ports ?? {});
  for (const node of newcomers) {
    const machine = machineOf(node);
    let slot = 0;
    while (slot < slotCount && !machine.isFree(node, slot, portsOf(node, slot))) slot++;
    if (slot >= slotCount) {
      const words = {
        problem: `A band of ${bandSize} ports holds ${Math.max(slotCount, 0)} nodes on a host, so ${node.name} does not fit`,
        fix: "Raise ports.bandSize, or add a host",
      };
      throw new InputError("PORTS_EXHAUSTED", words);
    }
    place(node, slot);
  }
  return { subnet, servicePorts, nodes: placements };
}

/** Sorted by name, so that the lock does not depend on which nodes were new in this run. */
export function slotsOf({ nodes }: Placements): NetworkLock["slots"] {
  const sorted = [...nodes].sort(([one], [other]) => (one < other ? -1 : 1));
  return Object.fromEntries(sorted.map(([name, { slot }]) => [name, slot]));
}

class Machine {
  readonly slots = new Set<number>();
  readonly #uses: Map<number, string>;

  constructor(servicePorts: Network["servicePorts"]) {
    this.#uses = new Map(
      Object.entries(servicePorts).map(([service, port]) => [port, `kept for ${service}`]),
    );
  }

  isFree(node: RosterNode, slot: number, ports: NodePorts): boolean {
    return (
      !this.slots.has(slot) &&
      usesOf(node, ports).every(([port, use]) => (this.#uses.get(port) ?? use) === use)
    );
  }

  take(node: RosterNode, slot: number, ports: NodePorts): void {
    this.slots.add(slot);
    this.claim(node, ports);
  }

  claim(node: RosterNode, ports: Partial<NodePorts>): void {
    for (const [port, use] of usesOf(node, ports)) {
      const other = this.#uses.get(port) ?? use;
      if (other !== use)
        throw new InputError("PORT_CLASH", {
          place: node.place(),
          problem: `${port} is ${use}, and also ${other}`,
          fix: "Choose another",
        });
      this.#uses.set(port, use);
    }
  }
}

function usesOf({ name }: RosterNode, ports: Partial<NodePorts>): [port: number, use: string][] {
  return Object.entries(ports).map(([kind, port]) => [port, `the ${kind} port of ${name}`]);
}
