/** What the person who ran `network create` has to know or do next. */
import { readdir } from "node:fs/promises";
import path from "node:path";

import type { Finding } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { nodePaths } from "../layout";
import { type NetworkLock, readNetworkLock } from "../lock";
import type { Network, NetworkNode } from "../model";
import { isLoopback } from "../names";
import { subnetsOverlap } from "../subnet";
import { founderOf } from "./founding";
import type { IdentifiedNode } from "./identities";
import type { Roster } from "./roster";

const note = (code: string, message: string): Finding => ({ severity: "note", code, path: "", message });
const warning = (code: string, message: string): Finding => ({ ...note(code, message), severity: "warning" });

/** @param previous The folder before this run, if it had this same genesis. */
export function adviceOnNodes(
  folder: string,
  network: Network,
  nodes: readonly IdentifiedNode[],
  previous: Network | undefined,
): Finding[] {
  const before = new Map(previous?.nodes.map((node) => [node.name, node]));
  const isFirst = (address: string): boolean =>
    network.genesisValidators.some((each) => each.address === address);
  const findings = nodes
    .filter(
      ({ name, role, address }) =>
        role === "validator" && !isFirst(address) && before.get(name)?.role !== role,
    )
    .map((node) => note("VALIDATOR_NOT_ADMITTED", howToAdmit(folder, network, node)));

  const wasValidator = (node: NetworkNode): boolean => node.role === "validator";
  for (const node of before.values()) {
    const now = nodes.find(({ name }) => name === node.name);
    if (
      wasValidator(node) &&
      !nodes.some(({ address, role }) => address === node.address && role === "validator")
    ) {
      const command = node.account ? `allowlist removeAccount ${node.account}` : `vote drop ${node.address}`;
      const message = `${node.name} is no longer described as a validator, but the chain counts it until it is voted out. Do that before you stop it: quorate ${command}`;
      findings.push(warning("VALIDATOR_STILL_COUNTS", message));
    }
    if (now === undefined) {
      const data = path.join(folder, nodePaths(node.name).data);
      findings.push(
        note("NODE_REMOVED", `${node.name} is out of the network. Its key and data are left in ${data}.`),
      );
    }
  }

  const enodes = (each: Network): string =>
    each.nodes
      .map(({ enode }) => enode)
      .sort()
      .join();
  if (previous && enodes(previous) !== enodes(network))
    findings.push(
      note("RESTART_NEEDED", "Running nodes read their lists of peers at start. Restart them one at a time."),
    );
  if (network.permissions.accounts?.length === 0)
    findings.push(
      warning(
        "NO_ACCOUNT_ALLOWED",
        "No account may send a transaction. List some under permissions.accounts.",
      ),
    );
  return findings;
}

function howToAdmit(folder: string, network: Network, { name, address, account }: IdentifiedNode): string {
  const start = `${name} is not in the genesis, so it has to be admitted. Once its node is running,`;
  if (account === undefined)
    return `${start} a majority of validators votes with "quorate vote add ${address}".`;
  const own = network.accounts.find((each) => each.address === account);
  const key = own ? ` --${own.isEncrypted ? "keystore" : "key-file"} ${path.join(folder, own.file)}` : "";
  return `${start} a majority of members runs "quorate allowlist addAccount ${account}", one runs "quorate allowlist countVotes ${account}", and that account runs "quorate allowlist activate ${address}${key}".`;
}

export function adviceOnOrganisations(
  { organisations }: Roster,
  { network, founders }: NetworkLock,
  previous: Network | undefined,
): Finding[] {
  const hasPolicyOwner = network.chain.policyOwnerAddress !== undefined;
  const propose = 'Propose that with "quorate proposal create"';
  const changed = founders.filter((founder) => {
    const now = organisations.find(({ name }) => name === founder.name);
    return now ? JSON.stringify(founderOf(now)) !== JSON.stringify(founder) : hasPolicyOwner;
  });
  const findings = changed.map(({ name }) => {
    const wayOut = hasPolicyOwner ? `${propose}, or add` : "It has no policy owner. Add";
    const message = `${name} has changed its members or policies, or has left, but the genesis keeps it as it was. ${wayOut} --new-genesis to start a new chain.`;
    return warning("ORGANISATION_CHANGED", message);
  });
  for (const { name } of hasPolicyOwner ? organisations : []) {
    if (founders.some((founder) => founder.name === name) || previous?.organisations.includes(name)) continue;
    const message = `${name} is not in the genesis's policy owner, so it has to be admitted. ${propose}.`;
    findings.push(note("ORGANISATION_NOT_ADMITTED", message));
  }
  return findings;
}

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
    if (lock === undefined) continue;
    const { subnet } = lock.network;
    const sharesSubnet = subnet && network.subnet && subnetsOverlap(subnet, network.subnet);
    const sharesName = subnet && network.subnet && lock.network.name === network.name;
    if (sharesSubnet || sharesName || socketsOf(lock.network).some((socket) => taken.has(socket)))
      clashes.push(name);
  }
  if (clashes.length === 0) return [];
  const message = `This network shares ports, a subnet or its name with ${formatList(clashes)} beside it. To run them together, give each its own name and ports.band.`;
  return [warning("NETWORKS_CLASH", message)];
}

function socketsOf({ nodes }: Network): string[] {
  return nodes.flatMap(({ host, p2pHost, ports: { p2p, rpc, ws, metrics } }) => {
    const machine = host === undefined || isLoopback(p2pHost) ? "here" : p2pHost.toLowerCase();
    return [p2p, rpc, ws, metrics].map((port) => `${machine} ${port}`);
  });
}
