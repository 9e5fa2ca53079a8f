/** Reads an `edr-simulated` network of Hardhat 3. */
import { pbkdf2Sync } from "node:crypto";

import type { ArtifactManager } from "hardhat/types/artifacts";
import type { EdrNetworkConfig, EdrNetworkHDAccountsConfig } from "hardhat/types/config";

import { DEV_PRIVATE_KEYS } from "../base/dev-keys.js";
import type { FundedKey, NetworkSettings } from "./network.js";

const DEFAULT_BLOCK_GAS_LIMIT = 60_000_000;
const DEV_MNEMONIC = "test test test test test test test test test test test junk";
const DEV_PATH = "m/44'/60'/0'/0/";

export async function settingsOf(
  network: EdrNetworkConfig,
  artifacts: ArtifactManager,
): Promise<NetworkSettings> {
  const { blockGasLimit } = network;
  return {
    accounts: await accountsOf(network),
    from: network.from,
    gas: network.gas,
    isDefaultGas: false,
    gasPriceWei: network.gasPrice,
    mining: network.mining,
    initialDate: network.initialDate,
    chain: {
      chainId: network.chainId,
      hardfork: network.hardfork,
      blockGasLimit: typeof blockGasLimit === "bigint" ? Number(blockGasLimit) : DEFAULT_BLOCK_GAS_LIMIT,
      baseFeeWei: network.initialBaseFeePerGas,
      allowUnlimitedContractSize: network.allowUnlimitedContractSize ?? false,
    },
    loadAbis: async () => {
      const abis: object[] = [];
      for (const name of await artifacts.getAllFullyQualifiedNames())
        abis.push(...(await artifacts.readArtifact(name)).abi);
      return abis;
    },
  };
}

async function accountsOf({ accounts }: EdrNetworkConfig): Promise<FundedKey[]> {
  if (Array.isArray(accounts)) {
    return Promise.all(
      accounts.map(async ({ privateKey, balance }) => ({
        privateKey: await privateKey.getHexString(),
        balanceWei: balance,
      })),
    );
  }
  return (await deriveKeys(accounts)).map((privateKey) => ({
    privateKey,
    balanceWei: accounts.accountsBalance,
  }));
}

async function deriveKeys(accounts: EdrNetworkHDAccountsConfig): Promise<readonly string[]> {
  const { initialIndex, count } = accounts;
  const mnemonic = (await accounts.mnemonic.get()).trim();
  const passphrase = await accounts.passphrase.get();
  const path = accounts.path.replace(/\/?$/, "/");
  const end = initialIndex + count;
  // A test suite opens many connections, and deriving twenty keys takes longer than starting a chain.
  if (mnemonic === DEV_MNEMONIC && passphrase === "" && path === DEV_PATH && end <= DEV_PRIVATE_KEYS.length)
    return DEV_PRIVATE_KEYS.slice(initialIndex, end);

  const { HDNodeWallet } = await import("ethers/wallet");
  // BIP-39's seed. ethers would also want English words and their checksum, which Hardhat does not.
  const salt = `mnemonic${passphrase}`.normalize("NFKD");
  const root = HDNodeWallet.fromSeed(pbkdf2Sync(mnemonic.normalize("NFKD"), salt, 2048, 64, "sha512"));
  const parent = root.derivePath(path.slice(0, -1));
  return Array.from({ length: count }, (_, index) => parent.deriveChild(initialIndex + index).privateKey);
}
