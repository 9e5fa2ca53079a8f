/** One enode at a time: its form, and whether it leads to the node that it names. */
import { isIP } from "node:net";

import type { Words } from "../../base/words";
import { type Enode, isAnyAddress, isLoopback, parseEnode } from "../read/enode";
import { type FolderNode, hasOwnNetwork, LOCAL_HOST, namesOf, type Peer } from "../read/hosts";
import type { Reading } from "../read/reading";
import type { Setting } from "../read/settings";
import { isKnown, type Text } from "../read/text";
import { reportUnfilled } from "./unfilled";

/** @param setting The option that it is in, unless it is in a list of its own. */
export function checkEnodeForm(
  written: Text,
  setting: Setting | undefined,
  node: FolderNode | undefined,
  reading: Reading,
): Enode | undefined {
  const { text, place } = written;
  if (
    reportUnfilled(written, setting, node, reading) ||
    !isKnown(text) ||
    (setting && text.startsWith("enr:"))
  )
    return undefined;
  const enode = parseEnode(text, reading.curve);
  if (typeof enode === "string") {
    // Newer releases take a list of bootnodes from a file or a URL.
    if (setting && /^(https?|file):|^\.?\//.test(text)) return undefined;
    reading.report(
      "ENODE_INVALID",
      place,
      {
        problem: `This enode ${enode}, so Besu refuses to start`,
        fix: "Write enode://, the 128 hex digits of the public key, @, the address and :port",
      },
      { node },
    );
    return undefined;
  }
  if (node?.settings.isComplete && isIP(enode.host) === 0 && !node.settings.isOn("Xdns-enabled")) {
    const words = {
      problem: `This enode has the name ${enode.host}, and Besu refuses to start with anything but an IP address`,
      fix: "Give one, or set Xdns-enabled and Xdns-update-enabled to true",
    };
    reading.report("ENODE_NEEDS_DNS", place, words, { node });
  }
  return enode;
}

export class Directory {
  private readonly byKey = new Map<string, FolderNode[]>();
  private readonly byHost = new Map<string, FolderNode[]>();

  constructor(nodes: readonly FolderNode[]) {
    const file = (map: Map<string, FolderNode[]>, key: string, node: FolderNode): void =>
      void map.set(key, [...(map.get(key) ?? []), node]);
    for (const node of nodes) {
      if (node.identity) file(this.byKey, node.identity.publicKey, node);
      for (const host of addressesOf(node)) file(this.byHost, host, node);
    }
  }

  withKey({ publicKey }: Enode): FolderNode[] {
    return this.byKey.get(publicKey) ?? [];
  }

  at({ host }: Enode): FolderNode[] {
    return this.byHost.get(isLoopback(host) ? LOCAL_HOST : host) ?? [];
  }
}

/** Where its own port, and not one that is mapped to it, is reached. */
function addressesOf(node: FolderNode): string[] {
  const { container, recorded, host } = node;
  if (container && hasOwnNetwork(node)) return namesOf(container);
  const address = recorded?.p2pHost.toLowerCase() ?? host;
  return address === undefined ? [] : [isLoopback(address) ? LOCAL_HOST : address];
}

function portOf({ settings, isCertain }: FolderNode): number | undefined {
  const port = isCertain || settings.get("p2p-port") ? settings.number("p2p-port") : undefined;
  return port === undefined ? undefined : Number(port);
}

export function checkPeer(peer: Peer, node: FolderNode, directory: Directory, reading: Reading): void {
  const { host, port, written } = peer;
  if (peer.publicKey === node.identity?.publicKey) return;
  const named = directory.withKey(peer);
  const [target] = named;
  const mismatch = (words: Words): void => reading.report("ENODE_MISMATCH", written.place, words, { node });

  if (isLoopback(host) || isAnyAddress(host)) {
    const isApart =
      target?.machine !== undefined && node.machine !== undefined && target.machine !== node.machine;
    if (hasOwnNetwork(node) || isApart) {
      const right = target && addressesOf(target).findLast((each) => each !== LOCAL_HOST);
      const words = {
        problem: `${host} is the node's own ${isApart ? "machine" : "container"}, so it never reaches ${target?.name ?? "this peer"}`,
        fix: `Give ${right ?? "the peer's own address"}`,
      };
      reading.report("HOST_LOOPBACK", written.place, words, { node });
      return;
    }
  }

  const there = directory.at(peer);
  const listener = there.find((each) => portOf(each) === port);
  if (target === undefined) {
    if (listener?.keyFile?.key)
      mismatch({
        problem: `${listener.name} listens at ${host}:${port}, but this enode has another node's id`,
        fix: `Write it anew from ${listener.name}'s public key`,
      });
  } else if (named.some((each) => there.includes(each))) {
    const right = portOf(target);
    const isMapped =
      target.container?.ports.some((each) => each.port === port) === true && !hasOwnNetwork(node);
    if (right !== undefined && port !== 0 && !named.some((each) => portOf(each) === port) && !isMapped)
      mismatch({
        problem: `This is ${target.name}'s enode, but its p2p-port is ${right}, not ${port}`,
        fix: "Correct one of them",
      });
  } else if (listener !== undefined || isFixedElsewhere(target, host, node)) {
    mismatch({
      problem: `This is ${target.name}'s enode, but it is at ${addressesOf(target).at(-1) ?? "another address"}, not ${host}`,
      fix: "Correct one of them",
    });
  }
}

/** Otherwise `host` may be a second address of its machine, or one that is forwarded. */
function isFixedElsewhere(target: FolderNode, host: string, node: FolderNode): boolean {
  if (!target.container || !hasOwnNetwork(target))
    return target.recorded !== undefined && isIP(host) !== 0 && isIP(target.recorded.p2pHost) !== 0;
  const { addresses, ports } = target.container;
  const isPublished = ports.some((each) => each.target === portOf(target) && each.port !== 0);
  const isNeighbour = (fixed: Text): boolean =>
    isKnown(fixed.text) && fixed.text.replace(/\d+$/, "") === host.replace(/\d+$/, "");
  const fixed = [...addresses.values()];
  return (
    isIP(host) !== 0 &&
    hasOwnNetwork(node) &&
    fixed.length > 0 &&
    fixed.every(({ text }) => isKnown(text)) &&
    (!isPublished || fixed.some(isNeighbour))
  );
}
