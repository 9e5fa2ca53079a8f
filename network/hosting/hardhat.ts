import type { Network, NetworkAccount, NetworkFile } from "../model";
import { clientUrl } from "./endpoints";
import { GENERATED_NOTICE, unusedName } from "./text-files";

/** CommonJS by its name, so that it loads in a project of either kind. `import` finds only what is assigned to `exports`. */
export const HARDHAT_FILE = "hardhat.network.cjs";
/** Hardhat's own, in version 2 and version 3. */
const BUILT_IN_NETWORKS = new Set(["hardhat", "localhost", "default", "node"]);

export function hardhatNetworkName({ name }: Network): string {
  return unusedName(name, "-besu", BUILT_IN_NETWORKS);
}

/** Hardhat deploys from the first, so the accounts that govern the chain come last. */
export function hardhatSigners({ accounts }: Network): NetworkAccount[] {
  const governs = ({ name }: NetworkAccount): number => Number(name.endsWith("-admin"));
  return accounts.filter(({ isEncrypted }) => !isEncrypted).sort((a, b) => governs(a) - governs(b));
}

export function hardhatFiles(network: Network): NetworkFile[] {
  const keyFiles = hardhatSigners(network).map(({ file }) => file);
  const content = `// ${GENERATED_NOTICE} README.md shows how to use it in a Hardhat project.
const { existsSync, readFileSync } = require("node:fs");
const path = require("node:path");

// The keys are not in git, so a copy of this folder may lack them.
const keyFiles = ${JSON.stringify(keyFiles)}.map((file) => path.join(__dirname, file));
const keys = process.env.BESU_PRIVATE_KEY
  ? [process.env.BESU_PRIVATE_KEY]
  : keyFiles.filter((file) => existsSync(file)).map((file) => readFileSync(file, "utf8"));

// Code that is compiled for a later EVM may use opcodes that this chain does not have.
exports.evmVersion = ${JSON.stringify(network.requirements.evmVersion)};

exports.networks = {
  ${JSON.stringify(hardhatNetworkName(network))}: {
    type: "http",
    url: process.env.BESU_RPC_URL || ${JSON.stringify(clientUrl(network))},
    chainId: ${network.chain.chainId},
    ${gasPriceLines(network).join("\n    ")}
    accounts: keys.map((key) => key.trim().replace(/^(0x)?/, "0x")),
  },
};
`;
  return [{ path: HARDHAT_FILE, content }];
}

function gasPriceLines({ chain }: Network): string[] {
  switch (chain.fees) {
    case "free":
      return [
        "// Left to itself, Hardhat offers at least 1 wei, which an account may not have.",
        "gasPrice: 0,",
      ];
    case "fixed":
      return ["// Every node's min-gas-price.", `gasPrice: ${chain.minGasPriceWei},`];
    case "market":
      if (chain.baseFeeWei === undefined) return ["// Hardhat asks the node.", 'gasPrice: "auto",'];
      return [
        `// "auto" follows the base fee, which on a quiet chain sinks below the nodes' min-gas-price, and is then not mined.`,
        "// Raise this if the chain is so busy that the base fee passes it.",
        // From that of block 0, the base fee rises only while blocks are over half full.
        `gasPrice: ${Math.max(2 * Number(chain.baseFeeWei), chain.minGasPriceWei)},`,
      ];
  }
}
