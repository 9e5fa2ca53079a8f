import "@nomicfoundation/hardhat-toolbox";
import type { HardhatUserConfig } from "hardhat/config";
import type { SolcUserConfig } from "hardhat/types";

import "./plugin/hardhat";
import { besuNetwork } from "./tools/besu-network";
import { SOLC_VERSION } from "./tools/compile";
import "./tools/test-runner";

function solcFor(evmVersion: string): SolcUserConfig {
  return {
    version: SOLC_VERSION,
    settings: {
      evmVersion,
      viaIR: true,
      optimizer: { enabled: true, runs: 1000 },
      // Code goes into genesis files, so an edited comment must not change a genesis hash.
      metadata: { bytecodeHash: "none" },
      outputSelection: { "*": { "*": ["storageLayout"] } },
    },
  };
}

const config: HardhatUserConfig = {
  solidity: {
    // Permissioned chains run old forks: nothing here needs more than Berlin, and the allowlist only Byzantium.
    compilers: [solcFor("berlin")],
    overrides: { "contracts/allowlist/ValidatorSmartContractAllowList.sol": solcFor("byzantium") },
  },
  networks: { hardhat: { hardfork: "prague", blockGasLimit: 100_000_000 }, besu: besuNetwork },
  mocha: { timeout: 120_000 },
};

export default config;
