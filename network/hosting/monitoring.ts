/**
 * `quorate monitor`, Prometheus and Grafana. On one machine they are a profile of the network's Compose file. On several,
 * RPC is closed to other machines, so they have a Compose file of their own and share the loopback of the client node's.
 */
import { packageVersion } from "../../base/package";
import { GENESIS_FILE, LOCK_FILE } from "../layout";
import type { Network, NetworkFile, NetworkNode } from "../model";
import {
  type ComposeService,
  healthCheck,
  onSubnet,
  projectNameFile,
  serviceBasics,
  servicesAndVolumes,
  volumeKey,
} from "./compose-service";
import { clientNode } from "./endpoints";
import { IMAGES } from "./releases";
import { GENERATED_NOTICE, shippedFile, unusedName, yamlFile } from "./text-files";

type Tool = keyof Network["servicePorts"];

const LOOPBACK = "127.0.0.1";
/** Counted from the subnet's own address. Docker's gateway has 1. */
const ADDRESS_OFFSETS: Record<Tool, number> = { monitor: 2, prometheus: 3, grafana: 4 };
const DASHBOARD = "/etc/grafana/dashboards/quorate.json";

/** What `npm pack` calls this release. The monitor's image is built from it. */
export function packageArchive(): string {
  return `quorate-${packageVersion()}.tgz`;
}

export function monitoringFiles(network: Network): NetworkFile[] {
  const files = [
    yamlFile("monitoring/prometheus.yml", prometheusConfig(network)),
    shippedFile("monitoring/alerts.yml", "."),
    shippedFile("monitoring/dashboard.json", "."),
    yamlFile("monitoring/grafana-datasource.yml", {
      apiVersion: 1,
      datasources: [
        {
          name: "Prometheus",
          type: "prometheus",
          access: "proxy",
          url: `http://${endpointOf(network, "prometheus")}`,
          isDefault: true,
        },
      ],
    }),
    yamlFile("monitoring/grafana-dashboards.yml", {
      apiVersion: 1,
      providers: [{ name: "quorate", type: "file", options: { path: "/etc/grafana/dashboards" } }],
    }),
    { path: "monitoring/Dockerfile", content: monitorDockerfile() },
  ];
  if (network.subnet !== undefined) return files;
  return [
    ...files,
    yamlFile("monitoring/compose.yaml", servicesAndVolumes(monitoringServices(network))),
    projectNameFile("monitoring/.env", `${network.name}-monitoring`),
  ];
}

export function monitoringServices(network: Network): ComposeService[] {
  const { servicePorts, subnet } = network;
  const [root, folder] = subnet === undefined ? ["..", "."] : [".", "./monitoring"];
  const bound = subnet === undefined ? LOOPBACK : "0.0.0.0";
  const nodeNames = new Set(network.nodes.map(({ name }) => name));
  const nameOf = (tool: Tool): string => unusedName(tool, "-service", nodeNames);
  const service = (tool: Tool, source: object, settings: object): ComposeService => ({
    name: nameOf(tool),
    definition: {
      ...source,
      ...serviceBasics(network, nameOf(tool)),
      ...settings,
      ...(subnet === undefined
        ? { network_mode: "host" }
        : { profiles: ["monitoring"], ...onSubnet(addressOf(network, tool), [servicePorts[tool]]) }),
    },
  });
  const probe = (tool: Tool, path: string): string => `http://${LOOPBACK}:${servicePorts[tool]}${path}`;
  const wget = (url: string): object => healthCheck(["wget", "-q", "-O", "/dev/null", url]);

  const monitor = {
    command: [
      "monitor",
      `--genesis=/network/${GENESIS_FILE}`,
      "--network=/network/",
      `--operations-listen-address=${bound}:${servicePorts.monitor}`,
      "--rpc",
      ...watchedNodes(network).map((node) => `http://${nodeEndpoint(network, node, "rpc")}`),
    ],
    // The lock has the names. The rest of the folder has keys, and stays outside.
    volumes: [GENESIS_FILE, LOCK_FILE].map((file) => `${root}/${file}:/network/${file}:ro`),
    // Not /healthz, which fails when the chain does.
    healthcheck: healthCheck([
      "node",
      "-e",
      `fetch('${probe("monitor", "/version")}').then(({ ok }) => process.exit(ok ? 0 : 1))`,
    ]),
  };
  const prometheus = {
    command: [
      "--config.file=/etc/prometheus/prometheus.yml",
      "--storage.tsdb.path=/prometheus",
      `--web.listen-address=${bound}:${servicePorts.prometheus}`,
    ],
    volumes: [
      `${volumeKey(nameOf("prometheus"))}:/prometheus`,
      `${folder}/prometheus.yml:/etc/prometheus/prometheus.yml:ro`,
      `${folder}/alerts.yml:/etc/prometheus/alerts.yml:ro`,
    ],
    healthcheck: wget(probe("prometheus", "/-/ready")),
  };
  const grafana = {
    // Whoever reaches the port may look. There is no account, and so no default password.
    environment: {
      GF_SERVER_HTTP_ADDR: bound,
      GF_SERVER_HTTP_PORT: String(servicePorts.grafana),
      GF_AUTH_ANONYMOUS_ENABLED: "true",
      GF_AUTH_ANONYMOUS_ORG_ROLE: "Viewer",
      GF_AUTH_DISABLE_LOGIN_FORM: "true",
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true",
      GF_ANALYTICS_REPORTING_ENABLED: "false",
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: DASHBOARD,
    },
    volumes: [
      `${folder}/grafana-datasource.yml:/etc/grafana/provisioning/datasources/quorate.yml:ro`,
      `${folder}/grafana-dashboards.yml:/etc/grafana/provisioning/dashboards/quorate.yml:ro`,
      `${folder}/dashboard.json:${DASHBOARD}:ro`,
    ],
    healthcheck: wget(probe("grafana", "/api/health")),
  };
  return [
    // With no image name, Compose has nothing that it could look for in a registry.
    service("monitor", { build: folder }, monitor),
    {
      ...service("prometheus", { image: IMAGES.prometheus }, prometheus),
      volume: `${network.name}-${nameOf("prometheus")}`,
    },
    service("grafana", { image: IMAGES.grafana }, grafana),
  ];
}

function prometheusConfig(network: Network): object {
  const besuTargets = watchedNodes(network).map((node) => ({
    targets: [nodeEndpoint(network, node, "metrics")],
    labels: { node: node.name, role: node.role, organisation: node.organisation },
  }));
  return {
    global: { scrape_interval: "10s", evaluation_interval: "10s" },
    rule_files: ["alerts.yml"],
    scrape_configs: [
      { job_name: "quorate", static_configs: [{ targets: [endpointOf(network, "monitor")] }] },
      { job_name: "besu", static_configs: besuTargets },
    ],
  };
}

function monitorDockerfile(): string {
  return `# ${GENERATED_NOTICE}
# quorate is not on npm, so a package of that name there would be somebody else's. README.md says how to make the archive.
FROM ${IMAGES.node}
COPY ${packageArchive()} /tmp/quorate.tgz
RUN npm install --global --ignore-scripts --no-audit --no-fund /tmp/quorate.tgz
USER node
ENTRYPOINT ["quorate"]
`;
}

function watchedNodes(network: Network): NetworkNode[] {
  const { host } = clientNode(network);
  return network.nodes.filter((node) => node.host === host);
}

function nodeEndpoint({ subnet }: Network, node: NetworkNode, port: "rpc" | "metrics"): string {
  return `${subnet === undefined ? LOOPBACK : node.p2pHost}:${node.ports[port]}`;
}

function endpointOf(network: Network, tool: Tool): string {
  return `${addressOf(network, tool)}:${network.servicePorts[tool]}`;
}

function addressOf({ subnet }: Network, tool: Tool): string {
  if (subnet === undefined) return LOOPBACK;
  return subnet.replace(/(\d+)\/\d+$/, (_, last: string) => String(Number(last) + ADDRESS_OFFSETS[tool]));
}
