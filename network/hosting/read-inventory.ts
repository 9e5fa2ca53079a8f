/** Reads the inventory that `network create` writes, or one of a user's own in that form. */
import path from "node:path";

import { InputError } from "../../base/errors";
import { type Finding, warning } from "../../base/findings";
import { isJsonObject, type JsonPath, type JsonValue } from "../../input/json";
import type { ParsedData } from "../../input/parsed-data";
import type { HostDescription, NetworkDescription, NodeDescription } from "../description";
import type { NodeRole } from "../model";
import { ROLE_GROUPS } from "./ansible";
import { inventoryError, inventoryHosts } from "./inventory-hosts";
import { HostReader, withoutGaps } from "./inventory-node";

export interface Inventory {
  /** What runs where. Its values are yet to be checked, and its paths start from the inventory's folder. */
  readonly description: NetworkDescription;
  /** The inventory's line for a part of the description. */
  readonly placeOf: (path: JsonPath) => string;
  readonly findings: readonly Finding[];
}

const NEW_CHAIN = {
  problem: "An inventory says only what runs where, so this is a new chain and not the one that it names",
  fix: "To change that network, edit its network file",
};

/** An inventory's top-level keys are groups. */
export function isInventory(value: JsonValue): boolean {
  const isGroup = (group: JsonValue): boolean =>
    isJsonObject(group) && (isJsonObject(group.hosts) || isJsonObject(group.children));
  return isJsonObject(value) && (value.all !== undefined || Object.values(value).some(isGroup));
}

/** Only the file itself is read, and not `group_vars` or `host_vars`. Hosts that are no Besu node are passed over. */
export function parseInventory(data: ParsedData, file: string): Inventory {
  const machines = new Map<string, HostDescription>();
  const nodes: Record<NodeRole, NodeDescription[]> = { validator: [], rpc: [], bootnode: [] };
  /** Under each part of the description, the host that first named it. */
  const origins = new Map<unknown, HostReader>();

  for (const host of inventoryHosts(data, file)) {
    const reader = new HostReader(host, (place, fault) => inventoryError(data, file, place, fault));
    reader.assertVersion();
    const role = reader.role();
    if (role === undefined) continue;
    const machine = reader.machine(machines);
    const node = reader.node(machine.name, path.dirname(file));
    machines.set(machine.name, machine);
    nodes[role].push(node);
    for (const part of [machine, node, node.organisation]) if (!origins.has(part)) origins.set(part, reader);
  }

  const first = origins.get(nodes.validator[0]);
  if (first === undefined) {
    const words = {
      problem: `${file} has no validator`,
      fix: `Put each in the group ${ROLE_GROUPS.validator}, and other nodes in ${ROLE_GROUPS.rpc} or ${ROLE_GROUPS.bootnode}`,
    };
    throw new InputError("INVENTORY_INVALID", words);
  }
  const organisations = Object.values(nodes).flatMap((list) =>
    list.flatMap((node) => node.organisation ?? []),
  );
  const lists = {
    hosts: [...machines.values()],
    organisations: [...new Set(organisations)],
    validators: nodes.validator,
    rpcNodes: nodes.rpc,
    bootnodes: nodes.bootnode,
  };
  const place = (at: JsonPath): string => `${file}:${data.lineOf(at)}`;
  const consensus = first.text("besu_consensus_api") === "ibft" ? "ibft2" : undefined;
  const namesChain = first.text("besu_genesis_hash") !== undefined;
  return {
    description: withoutGaps({ name: first.text("besu_network"), consensus, ...lists } as const),
    placeOf: ([key, index]) => {
      const list: readonly unknown[] | undefined = Object.entries(lists).find(([name]) => name === key)?.[1];
      const origin = list && origins.get(list[Number(index)]);
      return place(origin ? origin.host.path : key === "name" ? first.pathOf("besu_network") : []);
    },
    findings: namesChain ? [warning("NEW_CHAIN", NEW_CHAIN, place(first.pathOf("besu_genesis_hash")))] : [],
  };
}
