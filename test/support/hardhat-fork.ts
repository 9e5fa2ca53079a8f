import { config } from "hardhat";
import { createProvider } from "hardhat/internal/core/providers/construction";

import type { Provider } from "./transactions";

/** A new Hardhat Network under the rules and gas prices of `hardfork`, whichever network the tests run on. */
export function hardhatNetworkAt(hardfork: string, settings: object = {}): Promise<Provider> {
  const hardhat = { ...config.networks.hardhat, hardfork, initialBaseFeePerGas: undefined, ...settings };
  return createProvider({ ...config, networks: { ...config.networks, hardhat } }, "hardhat");
}
