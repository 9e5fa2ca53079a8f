/** Whether the nodes find each other. */
import { isAnyAddress, isLoopback } from "../read/enode";
import type { NetworkFolder } from "../read/folder";
import { dialledBy, type FolderNode, hasOwnNetwork, LOCAL_HOST } from "../read/hosts";
import { readStaticNodes } from "../read/node";
import type { Reading } from "../read/reading";
import { placeOf } from "./agreement";
import type { Chain } from "./chains";
import { checkEnodeForm, checkPeer, Directory } from "./enodes";

export function checkPeers(chain: Chain, reading: Reading): void {
  const { nodes } = chain;
  const directory = new Directory(nodes);
  const isSpread = new Set(nodes.flatMap(({ machine }) => machine ?? [])).size > 1;
  for (const node of nodes) {
    const { settings, staticNodes = [] } = node;
    for (const item of settings.items("bootnodes"))
      checkEnodeForm(item, settings.get("bootnodes"), node, reading);
    for (const item of staticNodes) checkEnodeForm(item, undefined, node, reading);
    for (const peer of node.peers) checkPeer(peer, node, directory, reading);
    if (nodes.length > 1 && (hasOwnNetwork(node) || isSpread)) checkOwnAddress(node, reading);
  }
  for (const item of chain.genesis?.bootnodes ?? []) {
    const enode = item.text.startsWith("enr:")
      ? undefined
      : checkEnodeForm(item, undefined, undefined, reading);
    for (const node of nodes.filter(({ settings }) => settings.isComplete && !settings.get("bootnodes")))
      if (enode) checkPeer({ ...enode, written: item }, node, directory, reading);
  }
  checkLoners(chain, reading);

  const local = nodes
    .filter((node) => !node.recorded && !hasOwnNetwork(node) && node.host === LOCAL_HOST)
    .flatMap(({ peers }) => peers);
  const first = local.find(({ host }) => isLoopback(host) || isAnyAddress(host));
  const words = {
    problem:
      "The nodes find each other on loopback, which works only while all run on one machine, outside containers",
    fix: "To spread them, give their own addresses",
  };
  if (first && !isSpread) reading.report("HOST_LOOPBACK", first.written.place, words, { severity: "note" });
}

function checkOwnAddress(node: FolderNode, reading: Reading): void {
  const beyond = hasOwnNetwork(node) ? "container" : "machine";
  const bound = node.settings.get("p2p-interface");
  if (bound && isLoopback(bound.text)) {
    const words = {
      problem: `The node listens on ${bound.text} alone, so no peer outside its ${beyond} can connect`,
      fix: `Delete ${bound.written}, or give its own address`,
    };
    reading.report("HOST_LOOPBACK", bound.place, words, { node });
  }
  const advertised = node.settings.get("p2p-host");
  if (advertised && (isLoopback(advertised.text) || isAnyAddress(advertised.text))) {
    const words = {
      problem: `The node tells peers that it is at ${advertised.text}, which leads nowhere from another ${beyond}`,
      fix: "Give its own address",
    };
    reading.report("HOST_LOOPBACK", advertised.place, words, { node, severity: "warning" });
  }
}

function checkLoners({ nodes, genesis }: Chain, reading: Reading): void {
  const isAllSeen = nodes.every(
    (node) => node.settings.isComplete && node.staticNodes && dialledBy(node).length === node.peers.length,
  );
  if (nodes.length < 2 || !isAllSeen || genesis?.bootnodes.length) return;
  // Bootnodes are only for discovery.
  const dialled = (node: FolderNode): FolderNode["peers"] =>
    node.peers.filter(
      ({ publicKey, written }) =>
        publicKey !== node.identity?.publicKey &&
        (node.settings.isOn("discovery-enabled") || node.staticNodes?.includes(written)),
    );
  const sought = new Set(nodes.flatMap(dialled).map(({ publicKey }) => publicKey));
  for (const node of nodes) {
    const isSought = node.identity
      ? sought.has(node.identity.publicKey)
      : node.key.status === "unknown" && sought.size > 0;
    const isOff = !node.settings.isOn("p2p-enabled") && node.settings.text("p2p-enabled") !== undefined;
    if (!isOff && (isSought || dialled(node).length > 0)) continue;
    const hasBootnodes =
      node.settings.items("bootnodes").length > 0 && !node.settings.isOn("discovery-enabled");
    const [option, problem, fix] = isOff
      ? ["p2p-enabled", "The node talks to no other", "Set p2p-enabled to true"]
      : hasBootnodes
        ? [
            "discovery-enabled",
            "Bootnodes do nothing without discovery, so the node stays alone",
            "Turn it on, or list its peers in static-nodes.json",
          ]
        : [
            "bootnodes",
            "The node names no peer and none names it, so it stays alone",
            "Give it bootnodes, or a static-nodes.json in its data folder",
          ];
    reading.report("PEERS_NONE", placeOf(option, node), { problem, fix }, { node });
  }
}

/** Generators leave lists to be copied into place, and people leave them beside it. */
export async function checkSpareLists({ reading, nodes }: NetworkFolder): Promise<void> {
  const lacking = nodes.filter(({ staticNodes }) => staticNodes?.length === 0);
  const isInUse = nodes.some(({ staticNodes }) => (staticNodes?.length ?? 0) > 0);
  const isAllKnown =
    nodes.length > 0 && nodes.every(({ staticNodes, isBare }) => staticNodes !== undefined && !isBare);
  const isLeftover = isAllKnown && nodes.every(({ isCertain }) => isCertain) && isInUse;
  for (const file of reading.filesNamed(/^static-nodes\.json$/)) {
    if (reading.claimed.has(file)) continue;
    for (const item of isLeftover ? [] : ((await readStaticNodes(file, reading)) ?? []))
      checkEnodeForm(item, undefined, undefined, reading);
    if (isAllKnown && lacking.length > 0 && (!isInUse || lacking.some(({ peers }) => peers.length === 0))) {
      const words = {
        problem: "No node reads this list: Besu looks for it in the data folder",
        fix: "Put it there, or name it in static-nodes-file",
      };
      reading.report("FILE_NOT_USED", { file }, words);
    }
  }
}
