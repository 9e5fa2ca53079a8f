/** What people call a network's nodes, and the hosts and organisations that they belong to. */
import type { Address } from "../base/address";
import { type NodeName } from "../base/names";

export type { NodeName };

export const GROUP_KINDS = ["host", "organisation"] as const;
export type GroupKind = (typeof GROUP_KINDS)[number];

export function groupNames(nodes: readonly NodeName[], kind: GroupKind): string[] {
  return [...new Set(nodes.flatMap((node) => node[kind] ?? []))];
}

export function groupMembers(nodes: readonly NodeName[], kind: GroupKind, name: string): Address[] {
  const exact = nodes.filter((node) => node[kind] === name);
  const alike = nodes.filter((node) => node[kind]?.toLowerCase() === name.toLowerCase());
  return (exact.length > 0 ? exact : alike).map(({ address }) => address);
}

/** What a bare name may stand for: nothing, one group, or two if a host and an organisation share it and differ. */
export function groupsCalled(nodes: readonly NodeName[], name: string): Address[][] {
  const groups = GROUP_KINDS.map((kind) => groupMembers(nodes, kind, name)).filter(
    ({ length }) => length > 0,
  );
  return [...new Map(groups.map((group) => [group.join(), group])).values()];
}
