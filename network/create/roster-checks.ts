/** Whether the names in a roster fit together. */
import type { Code } from "../../base/codes/all";
import { quote } from "../../base/errors";
import { errorFinding, type Finding } from "../../base/findings";
import { closestName } from "../../base/suggest";
import type { Words } from "../../base/words";
import type { NodeDescription } from "../description";
import type { Network } from "../model";
import { isHostAddress, isLoopback } from "../names";
import type { Placed, Roster, RosterNode } from "./participants";

type Named = Placed & { readonly name: string };

export function checkRoster({ organisations, hosts, nodes }: Roster, previous?: Network): Finding[] {
  return [
    ...repeatedNames("organisation", organisations),
    ...repeatedNames("host", hosts),
    ...repeatedNames("node", nodes),
    ...respeltNames(nodes, previous),
    ...[...hosts, ...nodes].flatMap((item) =>
      unknownName("organisation", item.organisation, organisations, item),
    ),
    ...nodes.flatMap((node) => unknownName("host", node.host, hosts, node)),
    ...unreachableHosts(hosts),
    ...nodes.flatMap(misplacedKeys),
  ];
}

export function refusal(code: Code, { place }: Placed, words: Words): Finding {
  return errorFinding(code, words, place());
}

function repeatedNames(kind: string, items: readonly Named[]): Finding[] {
  // Some file systems, and Compose, do not tell letter case apart.
  const seen = new Set<string>();
  return items.flatMap((item) => {
    const isRepeated = seen.has(item.name.toLowerCase());
    seen.add(item.name.toLowerCase());
    const words = {
      problem: `Another ${kind} is also called ${quote(item.name)}`,
      fix: "Give each its own name",
    };
    return isRepeated ? refusal("NAME_REPEATED", item, words) : [];
  });
}

/** On such a file system the new node would get the old one's folder, and lose it when the old one's files go. */
function respeltNames(nodes: readonly Named[], previous: Network | undefined): Finding[] {
  const earlier = new Map(previous?.nodes.map(({ name }) => [name.toLowerCase(), name]));
  return nodes.flatMap((node) => {
    const was = earlier.get(node.name.toLowerCase()) ?? node.name;
    const words = {
      problem: `The folder has this node as ${quote(was)}`,
      fix: "Keep that spelling, or give a new node another name",
    };
    return was === node.name ? [] : refusal("NAME_REPEATED", node, words);
  });
}

function unknownName(
  kind: string,
  name: string | undefined,
  known: readonly Named[],
  user: Placed,
): Finding[] {
  if (name === undefined || known.some((item) => item.name === name)) return [];
  const meant = closestName(
    name,
    known.map((item) => item.name),
  );
  const entry =
    kind === "host"
      ? `hosts: { ${name}: ${isHostAddress(name) && name.includes(".") ? name : "ADDRESS"} }`
      : `organisations: [${name}]`;
  const wayOut = meant === undefined ? `Add it at the top: "${entry}".` : `Did you mean ${meant}?`;
  return [refusal("NAME_UNKNOWN", user, { problem: `There is no ${kind} ${quote(name)}`, fix: wayOut })];
}

function unreachableHosts(hosts: Roster["hosts"]): Finding[] {
  const remote = hosts.find(({ address }) => !isLoopback(address));
  if (remote === undefined) return [];
  return hosts
    .filter(({ address }) => isLoopback(address))
    .map((host) => {
      const words = {
        problem: `Nodes on ${remote.name} cannot reach ${host.name} at ${host.address}`,
        fix: "Give its address on their network",
      };
      return refusal("HOST_LOOPBACK", host, words);
    });
}

function misplacedKeys(node: RosterNode): Finding[] {
  const refuse = (keys: readonly (keyof NodeDescription)[], reason: string): Finding[] => {
    const key = keys.find((each) => node[each] !== undefined);
    if (key === undefined) return [];
    return [
      refusal("CONFLICTING_OPTIONS", node, {
        problem: `${reason}, so ${node.name} cannot have "${key}"`,
        fix: "Leave it out",
      }),
    ];
  };
  if (node.role !== "validator") return refuse(["address", "account", "joinsLater"], "It is not a validator");
  return node.address === undefined ? [] : refuse(["host", "ports"], "It is known only by its address");
}
