/** A network on one machine: a container for each node, at a fixed address. */
import { GENESIS_FILE, nodePaths } from "../layout";
import type { Network, NetworkFile, NetworkNode } from "../model";
import {
  COMPOSE_NETWORK,
  type ComposeService,
  healthCheck,
  onSubnet,
  projectNameFile,
  serviceBasics,
  servicesAndVolumes,
  volumeKey,
} from "./compose-service";
import { monitoringServices } from "./monitoring";
import { IMAGES } from "./releases";
import { shippedFile, yamlFile } from "./text-files";

const START_SCRIPT = "start-node.sh";
/** Where a container has its part of the network's folder. */
const ROOT = "/network";

export function composeFiles(network: Network): NetworkFile[] {
  const { name, nodes, subnet } = network;
  if (subnet === undefined) return [];
  const services = [...nodes.map((node) => nodeService(network, node)), ...monitoringServices(network)];
  const compose = {
    ...servicesAndVolumes(services),
    networks: { [COMPOSE_NETWORK]: { name: `${name}-${COMPOSE_NETWORK}`, ipam: { config: [{ subnet }] } } },
  };
  return [
    yamlFile("compose.yaml", compose, "Put your own changes in compose.override.yaml."),
    projectNameFile(".env", name),
    shippedFile(START_SCRIPT),
  ];
}

function nodeService(network: Network, node: NetworkNode): ComposeService {
  const { name, ports, p2pHost } = node;
  const paths = nodePaths(name);
  const hasPermissions = network.permissions.nodes || network.permissions.accounts !== undefined;
  const mount = (file: string): string => `./${file}:${ROOT}/${file}`;
  const definition = {
    image: IMAGES.besu,
    ...serviceBasics(network, name),
    // The start script needs these until it has become the key's owner, and then gives them up.
    cap_add: ["CHOWN", "DAC_OVERRIDE", "SETGID", "SETPCAP", "SETUID"],
    user: "root",
    working_dir: `${ROOT}/${paths.folder}`,
    entrypoint: ["sh", `${ROOT}/${START_SCRIPT}`],
    command: ["--config-file=config.toml"],
    environment: {
      BESU_RPC_HTTP_HOST: "0.0.0.0",
      BESU_RPC_WS_HOST: "0.0.0.0",
      BESU_METRICS_HOST: "0.0.0.0",
    },
    volumes: [
      `${volumeKey(name)}:${ROOT}/${paths.data}`,
      ...[START_SCRIPT, GENESIS_FILE, paths.config, paths.staticNodes].map((file) => `${mount(file)}:ro`),
      // Besu writes its lists back as it starts, and exits if it cannot.
      ...(hasPermissions ? [mount(paths.permissions)] : []),
      // With the short form, Docker would make a folder in the place of a key that its owner has yet to add.
      { type: "bind", source: `./${paths.key}`, target: `${ROOT}/${paths.key}`, read_only: true },
    ],
    ...onSubnet(p2pHost, [ports.rpc, ...(node.role === "rpc" ? [ports.ws] : []), ports.metrics]),
    healthcheck: healthCheck(["bash", "-c", readinessProbe(network, node)]),
    stop_grace_period: "2m",
  };
  // Besu refuses a database from another genesis, so a rebuilt network gets new volumes.
  return { name, definition, volume: `${network.name}-${name}-${network.genesisHash.slice(2, 10)}` };
}

/** Passes once the node has a peer and has caught up. The image has no curl, but bash can open a socket. */
function readinessProbe({ nodes }: Network, { ports }: NetworkNode): string {
  const path = `/readiness?minPeers=${Math.min(1, nodes.length - 1)}`;
  const request = String.raw`GET ${path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n`;
  return `exec 3<>/dev/tcp/127.0.0.1/${ports.rpc} && printf '${request}' >&3 && head -n 1 <&3 | grep -q ' 200 '`;
}
