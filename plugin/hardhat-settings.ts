/** Reads `networks.hardhat` of Hardhat 2. */
import { normalizeHardhatNetworkAccountsConfig } from "hardhat/internal/core/providers/util";
import type { HardhatRuntimeEnvironment } from "hardhat/types";

import { DEV_PRIVATE_KEYS } from "../base/dev-keys";
import { badSetting } from "./config";
import type { FundedKey, NetworkSettings } from "./network";

export function settingsOf(hre: HardhatRuntimeEnvironment): NetworkSettings {
  const network = hre.config.networks.hardhat;
  const chosen = hre.userConfig.networks?.hardhat;
  const { gas, gasPrice, initialBaseFeePerGas } = network;
  if (network.forking?.enabled)
    throw badSetting({
      problem: "The simulator does not fork another chain",
      fix: "Remove forking, or set QUORATE_SIMULATOR=off",
    });
  return {
    accounts: accountsOf(hre),
    from: network.from,
    gas: gas === "auto" ? gas : BigInt(gas),
    isDefaultGas: chosen?.gas === undefined,
    gasPriceWei: gasPrice === "auto" ? gasPrice : BigInt(gasPrice),
    mining: network.mining,
    initialDate: chosen?.initialDate,
    chain: {
      chainId: network.chainId,
      hardfork: network.hardfork,
      blockGasLimit: network.blockGasLimit,
      baseFeeWei: initialBaseFeePerGas === undefined ? undefined : BigInt(initialBaseFeePerGas),
      allowUnlimitedContractSize: network.allowUnlimitedContractSize,
    },
    loadAbis: async () => {
      const names = await hre.artifacts.getAllFullyQualifiedNames();
      return names.flatMap((name) => hre.artifacts.readArtifactSync(name).abi as object[]);
    },
  };
}

function accountsOf({ config, userConfig }: HardhatRuntimeEnvironment): FundedKey[] {
  const { accounts } = config.networks.hardhat;
  const isDefault = userConfig.networks?.hardhat?.accounts === undefined && !Array.isArray(accounts);
  const listed = isDefault
    ? DEV_PRIVATE_KEYS.map((privateKey) => ({ privateKey, balance: accounts.accountsBalance }))
    : normalizeHardhatNetworkAccountsConfig(accounts);
  return listed.map(({ privateKey, balance }) => ({ privateKey, balanceWei: BigInt(balance) }));
}
