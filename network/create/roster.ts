/** Gives every node its organisation and its host. */
import { assertNoErrors } from "../../input/list/entry-checker";
import type { LoadedDescription } from "../describe/source";
import type { Network, NodeRole } from "../model";
import { listEverybody } from "./listing";
import type { Roster, RosterNode } from "./participants";
import { checkRoster, refusal } from "./roster-checks";

/** What the description leaves open stays as it was in `previous`, and is otherwise spread evenly. */
export async function resolveRoster(checked: LoadedDescription, previous?: Network): Promise<Roster> {
  const listed = await listEverybody(checked);
  assertNoErrors(checkRoster(listed, previous));
  const { organisations, hosts } = listed;
  const before = new Map(previous?.nodes.map((node) => [node.name, node]));

  const takers = organisations.filter(({ hasOwnKeys }) => !hasOwnKeys).map(({ name }) => name);
  const owned = spread(listed.nodes, "organisation", (node) => {
    const owner = hosts.find(({ name }) => name === node.host)?.organisation;
    // Whose a key from elsewhere is cannot be guessed.
    const anybody = (node.publicKey ?? node.address) === undefined ? takers : [];
    return { choices: owner === undefined ? anybody : [owner], earlier: before.get(node.name)?.organisation };
  });

  const hostsOf = (owner?: string): string[] =>
    hosts.filter((host) => host.organisation === owner).map(({ name }) => name);
  const nodes = spread(owned, "host", ({ name, organisation, address }) => {
    const earlier = before.get(name)?.host;
    // Never another organisation's machine, which would hand it this node's key.
    const [own, common] = [hostsOf(organisation), hostsOf(undefined)];
    const choices = own.length === 0 || common.includes(earlier ?? "") ? common : own;
    return { choices: address === undefined ? choices : [], earlier };
  });
  const homeless = nodes.filter(({ host, address }) => hosts.length > 0 && (host ?? address) === undefined);
  assertNoErrors(
    homeless.map((node) => {
      const whose =
        node.organisation === undefined
          ? "with no organisation"
          : `with "organisation: ${node.organisation}"`;
      const words = {
        problem: `${node.name} has no host, and every host is another organisation's`,
        fix: `Name its host, or add one under "hosts" ${whose}`,
      };
      return refusal("HOST_MISSING", node, words);
    }),
  );
  return { ...listed, nodes };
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
