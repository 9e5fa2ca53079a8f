import { fileURLToPath } from "node:url";

import ethers from "@nomicfoundation/hardhat-ethers";
import chaiMatchers from "@nomicfoundation/hardhat-ethers-chai-matchers";
import mocha from "@nomicfoundation/hardhat-mocha";
import networkHelpers from "@nomicfoundation/hardhat-network-helpers";
import { defineConfig } from "hardhat/config";
import quorate from "quorate/hardhat";

export default defineConfig({
  plugins: [quorate, ethers, chaiMatchers, mocha, networkHelpers],
  solidity: {
    version: "0.8.30",
    settings: { evmVersion: "prague" },
    // Optional: compiles with the solc package, so that Hardhat downloads no compiler.
    path: fileURLToPath(import.meta.resolve("solc/soljson.js")),
  },
  // Made by "npm run genesis".
  quorate: { genesis: "genesis.json" },
});
