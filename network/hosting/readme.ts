/** The folder's own README: what to run next. */
import { offlineTolerance, quorumSize } from "../../consensus/quorum";
import { GENESIS_FILE, nodePaths } from "../layout";
import type { Network, NetworkFile } from "../model";
import { clientNode, clientPort, clientUrl, otherMachinesOf } from "./endpoints";
import { HARDHAT_FILE, hardhatNetworkName, hardhatSigners } from "./hardhat";
import { packageArchive } from "./monitoring";
import { BESU } from "./releases";
import { GENERATED_NOTICE } from "./text-files";

/** The first to know every `evmVersion` that a network can have. */
const SOLC_VERSION = "0.8.30";
const PLAYBOOK = "ansible-playbook -i ansible/inventory.yml ansible/playbook.yml";

export function readmeFiles(network: Network): NetworkFile[] {
  const body = network.nodes.length === 0 ? withoutNodes(network) : withNodes(network);
  return [{ path: "README.md", content: `${[...summary(network), ...body].join("\n\n")}\n` }];
}

function withNodes(network: Network): string[] {
  const hasContainers = network.hosts.length === 0;
  const isLocal = otherMachinesOf(network).length === 0;
  return [
    "## Start it",
    ...missingKeys(network),
    ...(isLocal ? asProcesses(hasContainers) : []),
    ...(hasContainers ? withCompose(network) : withAnsible(network, isLocal)),
    ...(isLocal ? [] : asTrial()),
    ...withoutBesu(network),
    ...deploying(network),
    ...changing(hasContainers, isLocal),
    ...watching(network, hasContainers),
    ...nodeTable(network),
  ];
}

function withoutNodes(network: Network): string[] {
  return [
    "## Start it",
    `Its validators are known only by address, so this folder has no node. Give ${code(GENESIS_FILE)} to those who run them.`,
    ...asTrial(),
    ...withoutBesu(network),
    ...deploying(network),
  ];
}

function summary({ name, chain, genesisHash, genesisValidators }: Network): string[] {
  const engine = chain.consensus === "qbft" ? "QBFT" : "IBFT 2.0";
  const count = genesisValidators.length;
  const tolerance = offlineTolerance(count) || "none";
  return [
    `# ${code(name)}`,
    `A Besu ${engine} network with the chain id ${chain.chainId}. At the start, a block needs ${quorumSize(count)} of ${count} validators, so ${tolerance} may be offline.
Its genesis hash is ${code(genesisHash)}.`,
    `${GENERATED_NOTICE} Any private keys in this folder are not in git and cannot be made again, so back them up.`,
  ];
}

function missingKeys({ nodes }: Network): string[] {
  const keyless = nodes.filter(({ hasKey }) => !hasKey);
  if (keyless.length === 0) return [];
  const byOrganisations = [
    "An organisation puts those from `quorate org create` into its own copy of this folder, with the hash that the others have:",
    shell("quorate org install ORGANISATION_FOLDER . --genesis-hash HASH"),
  ];
  return [
    "These keys are with their owners. Each must be in place, at mode 0600, before its node starts:",
    keyless.map(({ name }) => `- ${code(nodePaths(name).key)}`).join("\n"),
    ...(keyless.some(({ organisation }) => organisation !== undefined) ? byOrganisations : []),
  ];
}

function asProcesses(hasContainers: boolean): string[] {
  return [
    `This runs each node as a Besu process on this machine, and returns when blocks come. It needs Java ${BESU.javaVersion}. If you have no
Besu, add \`--download-besu\`.`,
    shell("quorate network up .", "quorate status --network ."),
    "`quorate network down .` stops it and keeps the chain.",
    `Or run the nodes ${hasContainers ? "in containers" : "as services"}. They use the same keys and ports, but keep a chain of their own.`,
  ];
}

function asTrial(): string[] {
  return [
    "To try it on this machine, on real Besu, under stand-in keys and with separate data:",
    shell("quorate network up . --trial", "quorate status --network .", "quorate network down ."),
  ];
}

function withCompose(network: Network): string[] {
  return [
    shell("docker compose up --detach --wait", statusCommand(network)),
    "`docker compose down` stops it and keeps the chain. With `--volumes` it deletes the chain, and keeps the keys.",
  ];
}

function withAnsible(network: Network, isLocal: boolean): string[] {
  const { host, name, ports } = clientNode(network);
  const machine = network.hosts.find((candidate) => candidate.name === host);
  const login = [machine?.user, machine?.address].filter(Boolean).join("@");
  const tunnel = [
    `RPC listens only on each machine's loopback. To reach ${code(name)} from here, keep a tunnel open:`,
    shell(`ssh -N -L ${ports.rpc}:127.0.0.1:${ports.rpc} ${shellWord(login)} &`, statusCommand(network)),
  ];
  return [
    `Each machine needs systemd, Python 3, SSH with sudo, and its P2P ports open to the others, for TCP and UDP. The playbook
installs Java ${BESU.javaVersion} and Besu ${BESU.version}. Add \`--limit\` with a node or an organisation's group to run only those.`,
    shell(PLAYBOOK),
    "`--tags stop` refuses to take down more validators than the chain can spare, unless you add `-e besu_allow_halt=true`.",
    ...(isLocal ? [] : tunnel),
  ];
}

function withoutBesu(network: Network): string[] {
  const { consensus } = network.chain;
  const apis = `ETH,NET,WEB3,${consensus === "qbft" ? "QBFT" : "IBFT"}`;
  const port = clientPort(network);
  return [
    "To try it without Besu, serve it from quorate's simulator:",
    shell(`quorate node . --besu --port ${port} --rpc-http-api ${apis}`),
  ];
}

function deploying(network: Network): string[] {
  const [signer] = hardhatSigners(network);
  const sender =
    signer === undefined
      ? "Set `BESU_PRIVATE_KEY` to the sender's key."
      : `The sender is ${code(signer.name)}, unless \`BESU_PRIVATE_KEY\` is set.`;
  return [
    "## Deploy to it",
    "In `hardhat.config.js`, with your path to this folder:",
    `\`\`\`js
const { evmVersion, networks } = require("./network/${HARDHAT_FILE}");

module.exports = { solidity: { version: "${SOLC_VERSION}", settings: { evmVersion } }, networks };
\`\`\``,
    `In Hardhat 3, \`import\` the same two names and \`export default\` the same object.
Then add ${code(`--network ${hardhatNetworkName(network)}`)} to Hardhat's commands. ${sender}`,
  ];
}

function changing(hasContainers: boolean, isLocal: boolean): string[] {
  const oneByOne = "one at a time, and ends where the chain could not spare the next:";
  return [
    "## Change it",
    "Edit the network file, and run `quorate network create` again as before. `quorate network check .` finds mistakes in what\nyou edit by hand. Besu reads its files only as it starts, so restart the nodes.",
    ...(isLocal
      ? [
          `This takes the processes ${oneByOne}`,
          shell("quorate network restart ."),
          "Then `quorate network up .` starts any new node.",
        ]
      : []),
    ...(hasContainers
      ? [
          "Compose knows nothing of quorum. So restart one container at a time, with `quorate status` in between:",
          shell("docker compose up --detach --wait --force-recreate NODE"),
        ]
      : [
          `This takes the services ${oneByOne}`,
          shell(`${PLAYBOOK} --tags update`),
          "Then run the playbook without tags, to start any new node.",
        ]),
  ];
}

function watching(network: Network, hasContainers: boolean): string[] {
  const { grafana, prometheus } = network.servicePorts;
  const where = hasContainers
    ? ""
    : `They run on ${code(clientNode(network).host ?? "")}, which needs Docker. There, `;
  return [
    "## Watch it",
    `quorate is not on npm. Run \`npm pack\` in its source folder, and move the archive to \`monitoring/${packageArchive()}\`. Then:`,
    shell(
      hasContainers
        ? "docker compose --profile monitoring up --detach --build"
        : `${PLAYBOOK} --tags monitoring`,
    ),
    `${where}Grafana is at http://127.0.0.1:${grafana}, and the alerts are at http://127.0.0.1:${prometheus}/alerts.`,
  ];
}

function nodeTable({ nodes, genesisValidators }: Network): string[] {
  const admitted = new Set(genesisValidators.map(({ address }) => address));
  const rows = nodes.map((node) => {
    const role =
      node.role === "validator" && !admitted.has(node.address) ? "validator, not in the genesis" : node.role;
    const { p2p, rpc, ws, metrics } = node.ports;
    return [code(node.name), role, code(node.p2pHost), p2p, rpc, node.role === "rpc" ? ws : "", metrics];
  });
  const head = ["Node", "Role", "Address", "P2P", "RPC", "WebSocket", "Metrics"];
  const lines = [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  return ["## Nodes", lines.join("\n")];
}

function statusCommand(network: Network): string {
  return `quorate status --rpc ${clientUrl(network)} --genesis ${GENESIS_FILE}`;
}

function code(text: string): string {
  return `\`${text}\``;
}

function shell(...commands: readonly string[]): string {
  return ["```sh", ...commands, "```"].join("\n");
}

export function shellWord(text: string): string {
  return /^[\w@.:/-]+$/.test(text) ? text : `'${text.replaceAll("'", String.raw`'\''`)}'`;
}
