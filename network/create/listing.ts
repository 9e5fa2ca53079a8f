/** Everybody whom a description names, with those in the organisations' files that it points to. */
import { type Finding, note } from "../../base/findings";
import { isOrganisationFile } from "../describe/parts";
import type { LoadedDescription } from "../describe/source";
import type { HostDescription } from "../description";
import { isName } from "../names";
import { digestOf } from "./digest";
import type { FiledOrganisation, Placed, Roster, RosterNode, RosterOrganisation } from "./participants";

const LISTS = [
  { key: "validators", role: "validator" },
  { key: "rpcNodes", role: "rpc" },
  { key: "bootnodes", role: "bootnode" },
] as const;

export async function listEverybody(checked: LoadedDescription): Promise<Roster> {
  const { description, placeOf } = checked;
  const files = [...(checked.organisationFiles ?? [])];
  const described = (description.organisations ?? []).flatMap((item, index): RosterOrganisation[] => {
    if (typeof item !== "string" || !isOrganisationFile(item))
      return [{ ...named(item), place: () => placeOf(["organisations", index]) }];
    files.push(item);
    return [];
  });
  const filed =
    files.length === 0 ? [] : await (await import("./organisation-files")).readOrganisationFiles(files);

  const ownHosts = (description.hosts ?? []).map((host, index) => ({
    ...host,
    place: () => placeOf(["hosts", index]),
  }));
  const hosts = [...ownHosts, ...hostsOf(filed, ownHosts)];
  const filedNodes = filed.flatMap(({ name, place, nodes }) =>
    nodes.map(({ hostAddress, ...node }) => ({
      ...node,
      organisation: name,
      host: hostAt(hostAddress, hosts)?.name,
      place,
    })),
  );

  // Where the organisations bring their own nodes, none is added unasked.
  const hasValidators =
    filed.some(({ hasOwnKeys }) => hasOwnKeys) || filedNodes.some(({ role }) => role === "validator");
  const counts = { validators: hasValidators ? 0 : 4, rpcNodes: filed.length > 0 ? 0 : 1, bootnodes: 0 };
  const nodes = LISTS.flatMap(({ key, role }): RosterNode[] => {
    const given = description[key] ?? counts[key];
    const list =
      typeof given === "number" ? Array.from({ length: given }, (_, at) => `${role}${at + 1}`) : given;
    return [
      ...filedNodes.filter((node) => node.role === role),
      ...list.map((node, index) => ({ ...named(node), role, place: () => placeOf([key, index]) })),
    ];
  });
  return { organisations: [...filed, ...described], hosts, nodes, findings: centralKeys(filed) };
}

function named<Described>(item: string | Described): Described | { name: string } {
  return typeof item === "string" ? { name: item } : item;
}

function hostAt<Host extends HostDescription>(
  address: string | undefined,
  hosts: readonly Host[],
): Host | undefined {
  return hosts.find((host) => host.address.toLowerCase() === address?.toLowerCase());
}

/** The machines that the files name and the description does not. Each goes by its address. */
function hostsOf(filed: readonly FiledOrganisation[], known: readonly HostDescription[]): Roster["hosts"] {
  const hosts = new Map<string, HostDescription & Placed>();
  for (const { name: organisation, nodes, place } of filed) {
    for (const { hostAddress: address } of nodes) {
      if (address === undefined || hostAt(address, known)) continue;
      const isShared = hosts.has(address) && hosts.get(address)?.organisation !== organisation;
      const name = isName(address) ? address : `host-${digestOf(address).slice(0, 8)}`;
      hosts.set(address, { name, address, organisation: isShared ? undefined : organisation, place });
    }
  }
  return [...hosts.values()];
}

function centralKeys(filed: readonly FiledOrganisation[]): Finding[] {
  const listed = filed.find(({ hasOwnKeys }) => !hasOwnKeys);
  const words = {
    problem: "The keys of its organisations are all made in one folder, which suits only a test network",
    fix: 'For production, each runs "quorate org create" and hands over its public file',
  };
  return listed ? [note("KEYS_IN_ONE_PLACE", words, listed.place())] : [];
}
