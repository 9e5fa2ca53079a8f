/** What two nodes or two services of one node cannot share: a port, or a data folder. */
import { isLoopback } from "../read/enode";
import { type FolderNode, hasOwnNetwork } from "../read/hosts";
import type { Reading } from "../read/reading";
import { areSeparate } from "../read/roster";
import { placeOf } from "./agreement";
import type { Chain } from "./chains";
import { type Listener, listenersOf, overlap } from "./listeners";

/** Compose files publish these out of habit, whether or not Besu serves them. */
const USUAL_PORTS = [8546, 8547, 8551, 9545, 30_303];

export function checkPorts({ nodes }: Chain, reading: Reading): void {
  const byPort = new Map<number, Listener[]>();
  for (const listener of nodes.flatMap(listenersOf)) {
    const { node, port, label, service } = listener;
    if (port === undefined || port === 0) continue;
    const earlier = byPort.get(port) ?? [];
    byPort.set(port, [...earlier, listener]);
    const rival = earlier.find((other) => clash(other, listener));
    if (rival === undefined) continue;
    const isSure = [rival, listener].every(
      (each) => each.node.isCertain || each.node.settings.get(`${each.service}-port`),
    );
    const whose = rival.node === node ? "its own" : `${rival.node.name}'s`;
    const other = `${whose} ${rival.label} (${reading.shownPlace(placeOf(`${rival.service}-port`, rival.node))})`;
    const words = {
      problem: `${node.name}'s ${label} has port ${port}, like ${other}, so ${rival.node === node ? "Besu refuses" : "on one machine the second fails"} to start`,
      fix: `Give it another ${service}-port`,
    };
    reading.report("PORT_CLASH", placeOf(`${service}-port`, node), words, {
      node,
      severity: isSure || rival.node === node ? "error" : "warning",
    });
  }
  for (const node of nodes.filter(hasOwnNetwork)) checkPublished(node, reading);
  checkDataFolders(nodes, reading);
}

function clash(a: Listener, b: Listener): boolean {
  if (a.node === b.node) return true;
  const isOneMachine =
    a.node.machine !== undefined &&
    a.node.machine === b.node.machine &&
    !hasOwnNetwork(a.node) &&
    !hasOwnNetwork(b.node);
  return isOneMachine && overlap(a.address, b.address) && areSeparate(a.node, b.node);
}

function checkPublished(node: FolderNode, reading: Reading): void {
  const listeners = listenersOf(node);
  const published = node.container?.ports.filter(({ protocol }) => protocol === "tcp") ?? [];
  if (!node.settings.isComplete || listeners.some(({ port }) => port === undefined)) return;
  const unpublished = listeners.filter(({ port }) => !published.some(({ target }) => target === port));
  for (const { target, place } of published) {
    const listener = listeners.find(({ port }) => port === target);
    if (listener?.address !== undefined && isLoopback(listener.address) && listener.service !== "p2p") {
      const words = {
        problem: `Port ${target} is published, but ${listener.label} listens on the container's loopback`,
        fix: `Set ${listener.service}-host to 0.0.0.0`,
      };
      reading.report("PORT_NOT_SERVED", place, words, { node });
    } else if (
      listener === undefined &&
      (!USUAL_PORTS.includes(target) || (target === 30_303 && unpublished[0]?.service === "p2p"))
    ) {
      const served = unpublished.map(({ label, port }) => `${label} on ${port ?? 0}`).join(", ");
      const words = {
        problem: `Port ${target} is published, but Besu serves nothing there${served && ` (it has ${served})`}`,
        fix: "Make the two agree",
      };
      reading.report("PORT_NOT_SERVED", place, words, { node });
    }
  }
}

function checkDataFolders(nodes: readonly FolderNode[], reading: Reading): void {
  const users = new Map<string, FolderNode[]>();
  for (const node of nodes) {
    const { dataStore } = node;
    if (dataStore === undefined) continue;
    const first = users
      .get(dataStore)
      ?.find(
        (other) =>
          other.host === node.host &&
          other.container?.project === node.container?.project &&
          areSeparate(other, node),
      );
    users.set(dataStore, [...(users.get(dataStore) ?? []), node]);
    const words = {
      problem: `${first?.name ?? ""} and ${node.name} have the same data folder, and the second cannot open the database`,
      fix: "Give each its own",
    };
    if (first)
      reading.report("DATA_PATH_SHARED", placeOf("data-path", node), words, {
        node,
        severity: node.isCertain ? "error" : "warning",
      });
  }
}
