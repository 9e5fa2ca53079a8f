import { readdir } from "node:fs/promises";
import path from "node:path";

import { type Finding, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { option } from "../../base/terms";
import { readNetworkLock } from "../lock";
import type { Network } from "../model";
import { isLoopback } from "../names";
import { subnetsOverlap } from "../subnet";

const MAX_NEIGHBOURS = 200;

/** Looks for other networks beside this one's folder that could not run at the same time. */
export async function clashesWithNeighbours(folder: string, network: Network): Promise<Finding[]> {
  const own = path.resolve(folder);
  const entries = await readdir(path.dirname(own), { withFileTypes: true }).catch(() => []);
  const neighbours = entries.filter((entry) => entry.isDirectory() && entry.name !== path.basename(own));
  const taken = new Set(socketsOf(network));
  const clashes: string[] = [];
  for (const { name } of neighbours.slice(0, MAX_NEIGHBOURS)) {
    const lock = await readNetworkLock(path.join(path.dirname(own), name)).catch(() => undefined);
    // Another member's copy of this same network is no rival.
    if (lock === undefined || lock.network.genesisHash === network.genesisHash) continue;
    const { subnet } = lock.network;
    const sharesSubnet = subnet && network.subnet && subnetsOverlap(subnet, network.subnet);
    const sharesName = subnet && network.subnet && lock.network.name === network.name;
    if (sharesSubnet || sharesName || socketsOf(lock.network).some((socket) => taken.has(socket)))
      clashes.push(name);
  }
  if (clashes.length === 0) return [];
  const words = {
    problem: `This network shares ports, a subnet or its name with ${formatList(clashes)} beside it`,
    fix: `To run them together, give each its own ${option("band")}, and its own ${option("name")} if it has one`,
  };
  return [warning("NETWORKS_CLASH", words, folder)];
}

function socketsOf({ nodes }: Network): string[] {
  return nodes.flatMap(({ host, p2pHost, ports: { p2p, rpc, ws, metrics } }) => {
    const machine = host === undefined || isLoopback(p2pHost) ? "here" : p2pHost.toLowerCase();
    return [p2p, rpc, ws, metrics].map((port) => `${machine} ${port}`);
  });
}
