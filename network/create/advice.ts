/** What the person who ran `network create` has to know or do next. */
import path from "node:path";

import { type Finding, note, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { option } from "../../base/terms";
import { quorumSize } from "../../consensus/quorum";
import { nodePaths } from "../layout";
import type { NetworkLock } from "../lock";
import type { Network, NetworkNode } from "../model";
import { founderOf } from "./founding";
import type { IdentifiedNode } from "./identities";
import type { Roster } from "./participants";

const ifNotStarted = (): string => `If the chain has not started, add ${option("newGenesis", true)} instead.`;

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
  const newcomers = nodes.filter(
    ({ name, role, address }) => role === "validator" && !isFirst(address) && before.get(name)?.role !== role,
  );
  const findings = newcomers.map((node, index) => {
    const instead = index === 0 && !node.joinsLater ? ` ${ifNotStarted()}` : "";
    return note("VALIDATOR_NOT_ADMITTED", { problem: howToAdmit(folder, network, node) + instead });
  });

  const unmarked = nodes.filter(
    (node) => node.role === "validator" && node.publicKey && !node.joinsLater && !isFirst(node.address),
  );
  if (unmarked.length > 0) {
    const words = {
      problem: `Whoever builds this network afresh would get another genesis, with ${formatList(unmarked.map(({ name }) => name))} in it`,
      fix: "Mark each with joinsLater",
    };
    findings.push(warning("REBUILD_DIFFERS", words));
  }

  if (previous) findings.push(...adviceOnLeavers(folder, nodes, previous));

  const listsOf = (each: Network): string =>
    JSON.stringify([each.nodes.map(({ enode }) => enode).sort(), each.permissions]);
  if (previous && listsOf(previous) !== listsOf(network)) {
    const words = {
      problem: "Running nodes read their peers and permissions at start",
      fix: "Restart them one at a time",
    };
    findings.push(note("RESTART_NEEDED", words));
  }
  const target = `target-gas-limit=${network.chain.gasLimit}`;
  if (previous && !previous.requirements.besuOptions.includes(target)) {
    const words = {
      problem: `Each config.toml now has ${target}, so that no one validator can drag the limit down`,
      fix: "Add it to any that you have edited, change it everywhere if the chain has another limit by now, and restart the nodes one at a time",
    };
    findings.push(note("RESTART_NEEDED", words));
  }
  if (network.permissions.accounts?.length === 0)
    findings.push(
      warning("NO_ACCOUNT_ALLOWED", {
        problem: "No account may send a transaction",
        fix: "List some under permissions.accounts",
      }),
    );
  return findings;
}

function adviceOnLeavers(folder: string, nodes: readonly IdentifiedNode[], previous: Network): Finding[] {
  const isValidator = ({ address }: { readonly address: string }): boolean =>
    nodes.some((node) => node.address === address && node.role === "validator");
  const founders = previous.genesisValidators;
  const isFounder = (node: NetworkNode): boolean => founders.some(({ address }) => address === node.address);
  const leavers = previous.nodes.filter((node) => node.role === "validator" && !isValidator(node));
  const findings = leavers.map((node) => {
    const counts = isFounder(node) ? "the chain counts it" : "if it was admitted, the chain counts it";
    const words = {
      problem: `${node.name} is no longer described as a validator, but ${counts} until it is voted out`,
      fix: `Do that before you stop it: quorate member retire ${node.address} --network ${folder}`,
    };
    return warning("VALIDATOR_STILL_COUNTS", words);
  });

  const [left, needed] = [founders.filter(isValidator).length, quorumSize(founders.length)];
  if (left < needed && leavers.some(isFounder)) {
    const words = {
      problem: `This leaves ${left} of the genesis's ${founders.length} validators, and a block needs ${needed}`,
      fix: `Vote the others out before you stop them, or the chain stops too. ${ifNotStarted()}`,
    };
    findings.unshift(warning("QUORUM_UNREACHABLE", words));
  }
  for (const { name } of previous.nodes.filter((node) => !nodes.some((now) => now.name === node.name))) {
    const data = path.join(folder, nodePaths(name).data);
    findings.push(
      note("NODE_REMOVED", {
        problem: `${name} is out of the network. Its key and data are left in ${data}`,
      }),
    );
  }
  return findings;
}

function howToAdmit(folder: string, network: Network, node: IdentifiedNode): string {
  const { name, address, account, organisation = "NAME", proof } = node;
  const start = `${name} is not in the genesis, so it has to be admitted. Once its node is running,`;
  const { validatorContract, chainId, contractAddress = "" } = network.chain;
  const admit = `run "quorate member admit ${node.organisation ?? name} --network ${folder}".`;
  if (validatorContract) {
    const sign = `its organisation signs for it with "quorate org create ${organisation} --chain-id ${chainId} --contract-address ${contractAddress}" and hands its public file over again. Then`;
    return `${start}${proof ? "" : ` ${sign}`} ${admit}`;
  }
  if (account === undefined)
    return `${start} ${admit} By hand, a majority of validators votes with "quorate vote add ${address}".`;
  const own = network.accounts.find((each) => each.address === account);
  const key = own ? ` --${own.isEncrypted ? "keystore" : "key-file"} ${path.join(folder, own.file)}` : "";
  const funds = network.chain.fees === "free" ? "" : " The account needs ether for that.";
  return `${start} ${admit} By hand, a majority of members runs "quorate allowlist addAccount ${account}", one runs "quorate allowlist countVotes ${account}", and that account runs "quorate allowlist activate ${address}${key}".${funds}`;
}

export function adviceOnOrganisations(
  { organisations }: Roster,
  { network, founders }: NetworkLock,
  previous: Network | undefined,
): Finding[] {
  const hasPolicyOwner = network.chain.policyOwnerAddress !== undefined;
  const changed = founders.filter((founder) => {
    const now = organisations.find(({ name }) => name === founder.name);
    return now ? JSON.stringify(founderOf(now)) !== JSON.stringify(founder) : hasPolicyOwner;
  });
  const findings = changed.map(({ name }) => {
    const propose = organisations.some((one) => one.name === name)
      ? 'Propose its accounts with "quorate member admit" and its public file, and its policies with "quorate proposal create"'
      : `Take it out with "quorate member retire ${name}"`;
    const wayOut = hasPolicyOwner ? `${propose}, or add` : "It has no policy owner. Add";
    const words = {
      problem: `${name} has changed its members or policies, or has left, but the genesis keeps it as it was`,
      fix: `${wayOut} ${option("newGenesis", true)} to start a new chain`,
    };
    return warning("ORGANISATION_CHANGED", words);
  });
  for (const { name } of hasPolicyOwner ? organisations : []) {
    if (founders.some((founder) => founder.name === name) || previous?.organisations.includes(name)) continue;
    const words = {
      problem: `${name} is not in the genesis's policy owner, so it has to be admitted`,
      fix: 'Run "quorate member admit" with its public file, or without one "quorate proposal create"',
    };
    findings.push(note("ORGANISATION_NOT_ADMITTED", words));
  }
  return findings;
}

/** @param previous The folder before this run, whatever its genesis. */
export function adviceOnHosting({ name, nodes }: Network, previous: Network | undefined): Finding[] {
  const before = new Map(previous?.nodes.map((node) => [node.name, node]));
  const whereIs = ({ p2pHost, ports }: NetworkNode): string => JSON.stringify([p2pHost, ports]);
  const moved = nodes.filter((node) => whereIs(before.get(node.name) ?? node) !== whereIs(node));
  const keyless = nodes.filter(({ name, hasKey }) => !hasKey && !before.has(name));
  const namesOf = (some: readonly NetworkNode[]): string => formatList(some.map(({ name }) => name));
  const findings: Finding[] = [];
  if (previous && previous.name !== name) {
    const words = {
      problem: `Containers, volumes and services are named after the network, so those of ${previous.name} are no longer its own`,
      fix: `Stop them first, and move their data, or ${name} starts again from block 0`,
    };
    findings.push(warning("NETWORK_RENAMED", words));
  }
  if (moved.length > 0) {
    const words = {
      problem: `The address or ports of ${namesOf(moved)} have changed`,
      fix: "Update firewalls and clients to match",
    };
    findings.push(warning("NODE_MOVED", words));
  }
  if (keyless.length > 0) {
    const words = {
      problem: `The keys of ${namesOf(keyless)} are with their owners`,
      fix: 'Each puts them in its own copy of the folder, as nodes/NAME/data/key or with "quorate org install"',
    };
    findings.push(note("KEYS_WITH_OWNERS", words));
  }
  return findings;
}
