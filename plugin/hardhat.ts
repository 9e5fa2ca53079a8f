/**
 * Puts the simulator in the place of Hardhat 2's in-process network. This is what `quorate/hardhat` gives to
 * `require`, since Hardhat 2 loads every config as CommonJS.
 */
import { extendConfig, extendEnvironment } from "hardhat/config";
import { HardhatContext } from "hardhat/internal/context";
import { BackwardsCompatibilityProviderAdapter } from "hardhat/internal/core/providers/backwards-compatibility";
import { LazyInitializationProviderAdapter } from "hardhat/internal/core/providers/lazy-initialization";
import { HARDHAT_NETWORK_NAME, HardhatPluginError } from "hardhat/plugins";
import type { EIP1193Provider, HardhatRuntimeEnvironment } from "hardhat/types";

import { QuorateError } from "../base/errors";
import { controlsOf, type ValidatorControls } from "../simulator/validator-controls";
import { type QuorateConfig, type QuorateUserConfig, resolveConfig } from "./config";

export type { QuorateConfig, QuorateUserConfig } from "./config";

declare module "hardhat/types/config" {
  interface HardhatUserConfig {
    quorate?: QuorateUserConfig;
  }
  interface HardhatConfig {
    quorate: QuorateConfig;
  }
}

declare module "hardhat/types/runtime" {
  interface HardhatRuntimeEnvironment {
    /** Takes the simulator's validators offline and back, and tells whether the chain lives. */
    validators: ValidatorControls;
  }
}

extendConfig((config, userConfig) => {
  try {
    config.quorate = resolveConfig(userConfig.quorate, config.paths.root);
  } catch (error) {
    rethrow(error);
  }
});

// Not extendProvider: Hardhat would start its own network first only for us to drop it, and would put a fee
// estimator in front that offers at least 1 wei, which accounts on a free network may not have.
extendEnvironment((hre) => {
  hre.validators = controlsOf({ request: (request) => hre.network.provider.request(request) });
  if (!hre.config.quorate.enabled || hre.network.name !== HARDHAT_NETWORK_NAME) return;
  hre.network.provider = new LazyInitializationProviderAdapter(async () => {
    let provider = await connect(hre).catch(rethrow);
    for (const extend of HardhatContext.getHardhatContext().providerExtenders) {
      provider = await extend(provider, hre.config, hre.network.name);
    }
    return new BackwardsCompatibilityProviderAdapter(provider);
  });
});

async function connect(hre: HardhatRuntimeEnvironment): Promise<EIP1193Provider> {
  const { settingsOf } = await import("./hardhat-settings");
  const { startNetwork } = await import("./network");
  return startNetwork(hre.config.quorate, settingsOf(hre));
}

/** Hardhat prints a plugin's error without a stack trace. */
function rethrow(error: unknown): never {
  throw error instanceof QuorateError ? new HardhatPluginError("quorate", error.message, error) : error;
}
