/** Which nodes of a folder seek each other, and which turn each other away. */
import type { Address } from "../../base/address";
import { groupsOf } from "../../simulator/consensus/conditions";
import type { NodeSetup } from "../../simulator/nodes/setup";
import { parseEnode } from "./enode";
import { dialledBy, type FolderNode } from "./hosts";
import type { Identity } from "./keys";
import type { Reading } from "./reading";

export type KnownNode = FolderNode & { readonly identity: Identity };
export type Links = Pick<NodeSetup, "dials" | "barredPeers">;

/** A node is taken to seek every other wherever the files may not tell all: `network check` is what doubts those. */
export function linksAmong(
  nodes: readonly KnownNode[],
  { curve }: Reading,
  { chainId, hasGenesisBootnodes }: { readonly chainId: bigint; readonly hasGenesisBootnodes: boolean },
): Map<Address, Links> {
  const all = nodes.map(({ identity }) => identity.address);
  const discovers = ({ settings }: FolderNode): boolean => settings.isOn("discovery-enabled");
  // Bootnodes are only for discovery.
  const named = new Map(
    nodes.map((node) => {
      const peers = node.peers.filter(
        ({ written }) => discovers(node) || node.staticNodes?.includes(written),
      );
      return [node.identity.address, peers.map(({ address }) => address)];
    }),
  );
  const isAnyNamed = nodes.some((node) => dialledBy(node).length > 0);
  const isTold = (node: KnownNode): boolean =>
    isAnyNamed &&
    node.isCertain &&
    node.staticNodes !== undefined &&
    dialledBy(node).length === node.peers.length &&
    !(discovers(node) && (hasGenesisBootnodes || node.peers.some(({ address }) => !all.includes(address))));
  const discovering = groupsOf(
    nodes.filter(discovers).map(({ identity }) => identity.address),
    (one, other) => [named.get(one)?.includes(other), named.get(other)?.includes(one)].includes(true),
  );

  function barredBy({ settings, permissions }: KnownNode): Address[] {
    if (settings.text("p2p-enabled")?.toLowerCase() === "false") return all;
    const file = permissions.find(({ kind }) => kind === "nodes");
    const enodes = file?.settings
      .find(({ name }) => name === "nodes-allowlist")
      ?.items.map(({ text }) => parseEnode(text, curve));
    const allowed = enodes?.flatMap((enode) => (typeof enode === "string" ? [] : enode.address));
    return allowed && allowed.length === enodes?.length ? all.filter((one) => !allowed.includes(one)) : [];
  }

  const networkIdOf = ({ settings }: FolderNode): bigint | undefined =>
    settings.get("network-id") || !settings.isComplete ? settings.number("network-id") : chainId;
  function onOtherNetwork(node: KnownNode): Address[] {
    const own = networkIdOf(node);
    const others = nodes.filter((other) => own !== undefined && (networkIdOf(other) ?? own) !== own);
    return others.map(({ identity }) => identity.address);
  }

  return new Map(
    nodes.map((node) => {
      const { address } = node.identity;
      const found = discovering.find((group) => group.includes(address)) ?? [];
      const dials = isTold(node) ? new Set([...(named.get(address) ?? []), ...found]) : undefined;
      return [address, { dials, barredPeers: new Set([...barredBy(node), ...onOtherNetwork(node)]) }];
    }),
  );
}
