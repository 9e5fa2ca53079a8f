/**
 * `plugins: [quorate]` puts the simulator in the place of Hardhat 3's simulated networks. This is what
 * `quorate/hardhat` gives to `import`, since Hardhat 3 loads every config as an ES module.
 */
import * as plugins from "hardhat/plugins";
import type { ConfigHooks } from "hardhat/types/hooks";
import type { HardhatPlugin } from "hardhat/types/plugins";

import { messageOf } from "../base/errors.js";
import type { ValidatorControls } from "../simulator/validator-controls.js";
import { type QuorateConfig, type QuorateUserConfig, resolveConfig } from "./config.js";

export type { QuorateConfig, QuorateUserConfig };

declare module "hardhat/types/config" {
  interface HardhatUserConfig {
    quorate?: QuorateUserConfig;
  }
  interface HardhatConfig {
    quorate: QuorateConfig;
  }
}

declare module "hardhat/types/network" {
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- Declarations merge only with the same parameters.
  interface NetworkConnection<ChainTypeT extends ChainType | string = DefaultChainType> {
    /** Takes the simulator's validators offline and back, and tells whether the chain lives. */
    validators: ValidatorControls;
  }
}

const configHooks: Partial<ConfigHooks> = {
  async validateUserConfig({ quorate }) {
    try {
      resolveConfig(quorate, ".");
      return [];
    } catch (error) {
      return [{ path: ["quorate"], message: messageOf(error) }];
    }
  },
  async resolveUserConfig(userConfig, resolveVariable, next) {
    const config = await next(userConfig, resolveVariable);
    return { ...config, quorate: resolveConfig(userConfig.quorate, config.paths.root) };
  },
};

const quorate: HardhatPlugin = {
  id: "quorate",
  hookHandlers: {
    config: async () => ({ default: async () => configHooks }),
    network: () => import("./hardhat3-network.mjs"),
  },
};

// Lets Hardhat warn of a plugin that is imported but not listed. Its earlier releases have no such function.
(plugins as Partial<typeof plugins>).definePlugin?.(quorate);

export default quorate;
