/** A network on several machines. Each host of the inventory is one node, and names its machine. */
import { nodePaths } from "../layout";
import type { Network, NetworkFile, NetworkNode, NodeRole } from "../model";
import { clientNode } from "./endpoints";
import { packageArchive } from "./monitoring";
import { BESU } from "./releases";
import { shippedFile, unusedName, yamlFile } from "./text-files";

export const INVENTORY_VERSION = 1;
export const ROLE_GROUPS: Readonly<Record<NodeRole, string>> = {
  validator: "besu_validators",
  bootnode: "besu_bootnodes",
  rpc: "besu_rpc",
};

const SHIPPED_FILES = [
  "playbook.yml",
  "tasks/check-settings.yml",
  "tasks/place-files.yml",
  "tasks/install-besu.yml",
  "tasks/guard-quorum.yml",
  "tasks/ask-node.yml",
  "templates/besu.service.j2",
  "files/ask-node.py",
];
/** A host of one of these names would be taken for the group, or for the machine that runs Ansible. */
const RESERVED = ["all", "ungrouped", "network", "monitoring", "localhost", "127.0.0.1"];

export function ansibleFiles(network: Network): NetworkFile[] {
  if (network.hosts.length === 0) return [];
  return [
    yamlFile("ansible/inventory.yml", inventory(network), "Put your own settings in group_vars/all.yml."),
    ...SHIPPED_FILES.map((file) => shippedFile(`ansible/${file}`)),
  ];
}

function inventory(network: Network): object {
  const groupNames = new Set(Object.values(ROLE_GROUPS));
  const organisationGroups = network.organisations.map((organisation) => {
    const group = unusedName(`org_${organisation.replace(/\W/g, "_")}`, "_", groupNames);
    groupNames.add(group);
    return { group, nodes: network.nodes.filter((node) => node.organisation === organisation) };
  });
  const reserved = new Set([...RESERVED, ...groupNames]);
  const taken = new Set([...reserved, ...network.nodes.map(({ name }) => name)]);
  const hostName = ({ name }: NetworkNode): string =>
    reserved.has(name) ? unusedName(name, "-node", taken) : name;
  const groupOf = (nodes: readonly NetworkNode[], variables: (node: NetworkNode) => object): object => ({
    hosts: new Map(nodes.map((node) => [hostName(node), variables(node)])),
  });

  const roles = Object.entries(ROLE_GROUPS).map(([role, group]): [string, object] => {
    const nodes = network.nodes.filter((node) => node.role === role);
    return [group, groupOf(nodes, (node) => nodeVariables(network, node))];
  });
  const children = new Map<string, object>([
    ["network", { children: new Map(roles) }],
    [
      "monitoring",
      {
        hosts: { [unusedName("monitor", "-service", taken)]: machineVariables(network, clientNode(network)) },
      },
    ],
    ...organisationGroups.map(({ group, nodes }) => [group, groupOf(nodes, () => ({}))] as const),
  ]);
  return { all: { vars: networkVariables(network), children } };
}

function networkVariables({ name, chain, genesisHash }: Network): object {
  return {
    quorate_inventory_version: INVENTORY_VERSION,
    quorate_archive: packageArchive(),
    besu_network: name,
    besu_genesis_hash: genesisHash,
    besu_consensus_api: chain.consensus === "qbft" ? "qbft" : "ibft",
    besu_turn_seconds: chain.blockPeriodSeconds + chain.requestTimeoutSeconds,
    besu_patience_seconds: 120,
    besu_allow_halt: false,
    besu_assume_linked: false,
    besu_version: BESU.version,
    besu_archive_sha256: BESU.archiveSha256,
    besu_archive_url:
      "https://github.com/besu-eth/besu/releases/download/{{ besu_version }}/besu-{{ besu_version }}.tar.gz",
    besu_java_packages: {
      apt: `openjdk-${BESU.javaVersion}-jre-headless`,
      other: `java-${BESU.javaVersion}-openjdk-headless`,
    },
    besu_user: "besu",
    besu_releases_dir: "/opt/besu",
    besu_dir: "/var/lib/besu/{{ besu_network }}",
    besu_unit_dir: "/etc/systemd/system",
    besu_unit: "besu-{{ besu_network }}-{{ besu_node }}.service",
    besu_rpc_url: "http://127.0.0.1:{{ besu_rpc_port }}",
  };
}

function machineVariables({ hosts }: Network, node: NetworkNode): object {
  const host = hosts.find(({ name }) => name === node.host);
  return { ansible_host: host?.address, ansible_user: host?.user, besu_machine: node.host };
}

function nodeVariables(network: Network, node: NetworkNode): object {
  const paths = nodePaths(node.name);
  return {
    ...machineVariables(network, node),
    besu_node: node.name,
    besu_role: node.role,
    besu_organisation: node.organisation,
    besu_address: node.address,
    besu_public_key: node.publicKey,
    besu_key_file: `../${paths.key}`,
    besu_p2p_port: node.ports.p2p,
    besu_rpc_port: node.ports.rpc,
    besu_ws_port: node.ports.ws,
    besu_metrics_port: node.ports.metrics,
    besu_node_dir: `{{ besu_dir }}/${paths.folder}`,
    besu_data_dir: "{{ besu_node_dir }}/data",
  };
}
