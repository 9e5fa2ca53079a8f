/** Who is in a network: every node by name, with its organisation and its host. */
import { quote } from "../../base/errors";
import type { Finding } from "../../base/findings";
import type { JsonPath } from "../../base/json";
import { closestName } from "../../base/suggest";
import { assertNoErrors } from "../../genesis/records/entry-checker";
import type { HostDescription, NodeDescription, OrganisationDescription } from "../description";
import type { Network, NodeRole } from "../model";
import { isLoopback } from "../names";
import type { CheckedDescription } from "../describe/read";

export interface RosterNode extends NodeDescription {
  readonly role: NodeRole;
  /** For findings. It scans the file, so keep it for them. */
  readonly place: () => string;
}

export interface Roster {
  readonly organisations: readonly OrganisationDescription[];
  readonly hosts: readonly HostDescription[];
  /** With the validators that are run elsewhere, which have an `address`. */
  readonly nodes: readonly RosterNode[];
}

const LISTS = [
  { key: "validators", role: "validator", count: 4 },
  { key: "rpcNodes", role: "rpc", count: 1 },
  { key: "bootnodes", role: "bootnode", count: 0 },
] as const;

/** What the description leaves open stays as it was in `previous`, and is otherwise spread evenly. */
export function resolveRoster({ description, placeOf }: CheckedDescription, previous?: Network): Roster {
  const organisations = (description.organisations ?? []).map(named);
  const { hosts = [] } = description;
  const listed = LISTS.flatMap(({ key, role, count }) => {
    const given = description[key] ?? count;
    const list =
      typeof given === "number" ? Array.from({ length: given }, (_, at) => `${role}${at + 1}`) : given;
    return list.map((node, index): RosterNode => ({
      ...named(node),
      role,
      place: () => placeOf([key, index]),
    }));
  });
  assertNoErrors(checkRoster({ organisations, hosts, nodes: listed }, placeOf));

  const before = new Map(previous?.nodes.map((node) => [node.name, node]));
  const withOrganisations = spread(listed, "organisation", (node) => {
    const owner = hosts.find(({ name }) => name === node.host)?.organisation;
    // Whose a key from elsewhere is cannot be guessed.
    const all = (node.publicKey ?? node.address) === undefined ? organisations.map(({ name }) => name) : [];
    return { choices: owner === undefined ? all : [owner], earlier: before.get(node.name)?.organisation };
  });
  const nodes = spread(withOrganisations, "host", (node) => {
    const ownedBy = (owner?: string): HostDescription[] =>
      hosts.filter((host) => host.organisation === owner);
    const suitable =
      [ownedBy(node.organisation), ownedBy(undefined), hosts].find(({ length }) => length > 0) ?? [];
    const earlier = hosts.find(({ name }) => name === before.get(node.name)?.host)?.name;
    const choices = earlier === undefined ? suitable.map(({ name }) => name) : [earlier];
    return { choices: node.address === undefined ? choices : [], earlier };
  });
  return { organisations, hosts, nodes };
}

function named<Described>(item: string | Described): Described | { name: string } {
  return typeof item === "string" ? { name: item } : item;
}

/** Gives each node without a `key` the choice that has the fewest nodes of its role so far. */
function spread(
  nodes: readonly RosterNode[],
  key: "organisation" | "host",
  optionsOf: (node: RosterNode) => { choices: readonly string[]; earlier: string | undefined },
): RosterNode[] {
  const options = nodes.map(optionsOf);
  const settled = nodes.map(
    (node, at) => node[key] ?? options[at]?.choices.find((choice) => choice === options[at]?.earlier),
  );
  const loads = new Map<string, number>();
  const loadOf = (role: NodeRole, choice: string): number => loads.get(`${role} ${choice}`) ?? 0;
  const count = (role: NodeRole, choice: string | undefined): void => {
    if (choice !== undefined) loads.set(`${role} ${choice}`, loadOf(role, choice) + 1);
  };
  nodes.forEach(({ role }, at) => count(role, settled[at]));
  return nodes.map((node, at) => {
    if (settled[at] !== undefined) return { ...node, [key]: settled[at] };
    const [choice] =
      options[at]?.choices.toSorted((a, b) => loadOf(node.role, a) - loadOf(node.role, b)) ?? [];
    count(node.role, choice);
    return { ...node, [key]: choice };
  });
}

function checkRoster(
  { organisations, hosts, nodes }: Roster,
  placeOf: (path: JsonPath) => string,
): Finding[] {
  const findings: Finding[] = [];
  const refuse = (code: string, path: string, message: string): void => {
    findings.push({ severity: "error", code, path, message });
  };
  const placed = <Item>(items: readonly Item[], key: string): (Item & { place: () => string })[] =>
    items.map((item, index) => ({ ...item, place: () => placeOf([key, index]) }));
  const kinds = {
    organisation: placed(organisations, "organisations"),
    host: placed(hosts, "hosts"),
    node: nodes,
  };

  for (const [kind, items] of Object.entries(kinds)) {
    // Some file systems, and Compose, do not tell letter case apart.
    const seen = new Set<string>();
    for (const { name, place } of items) {
      if (seen.has(name.toLowerCase()))
        refuse(
          "NAME_REPEATED",
          place(),
          `Another ${kind} is also called ${quote(name)}. Give each its own name.`,
        );
      seen.add(name.toLowerCase());
    }
  }
  const checkReference = (
    kind: "organisation" | "host",
    name: string | undefined,
    place: () => string,
  ): void => {
    const known = kinds[kind].map((item) => item.name);
    if (name === undefined || known.includes(name)) return;
    const meant = closestName(name, known);
    const wayOut = meant === undefined ? `Add it under "${kind}s".` : `Did you mean ${meant}?`;
    refuse("NAME_UNKNOWN", place(), `There is no ${kind} ${quote(name)}. ${wayOut}`);
  };
  for (const { organisation, place } of [...kinds.host, ...nodes])
    checkReference("organisation", organisation, place);
  const remote = hosts.find(({ address }) => !isLoopback(address));
  for (const { name, address, place } of kinds.host) {
    if (remote && isLoopback(address))
      refuse(
        "HOST_LOOPBACK",
        place(),
        `Nodes on ${remote.name} cannot reach ${name} at ${address}. Give its address on their network.`,
      );
  }
  for (const node of nodes) {
    checkReference("host", node.host, node.place);
    const misplaced = (keys: readonly (keyof NodeDescription)[], reason: string): void => {
      const key = keys.find((each) => node[each] !== undefined);
      if (key)
        refuse(
          "CONFLICTING_OPTIONS",
          node.place(),
          `${reason}, so ${node.name} cannot have "${key}". Leave it out.`,
        );
    };
    if (node.role !== "validator") misplaced(["address", "account", "joinsLater"], "It is not a validator");
    else if (node.address !== undefined) misplaced(["host", "ports"], "It is known only by its address");
  }
  return findings;
}
