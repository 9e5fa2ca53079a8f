/** The simulator as a Hardhat project expects its network to be. */
import { EventEmitter } from "node:events";

import { normalizeHardhatNetworkAccountsConfig } from "hardhat/internal/core/providers/util";
import type {
  EIP1193Provider,
  HardhatNetworkAccountConfig,
  HardhatRuntimeEnvironment,
  RequestArguments,
} from "hardhat/types";

import type { Address } from "../base/address";
import { DEV_PRIVATE_KEYS } from "../base/dev-keys";
import { QuorateError } from "../base/errors";
import { type Hex, hexToBytes, toQuantity } from "../base/hex";
import { privateKeyToAddress } from "../base/secp256k1";
import type { Fork } from "../consensus/forks";
import { defaultGenesis } from "../simulator/default-genesis";
import type { Simulator } from "../simulator/provider";
import { createSimulator } from "../simulator/simulator";
import { pluginError } from "./config";

interface Signer extends HardhatNetworkAccountConfig {
  readonly address: Address;
}

/** Hardhat's own tasks call these. They concern its logger and its stack traces, and the simulator has neither. */
const FIXED_ANSWERS = new Map<string, unknown>([
  ["hardhat_getStackTraceFailuresCount", 0],
  ["hardhat_setLoggingEnabled", true],
  ["hardhat_addCompilationResult", true],
]);
const TAKES_TRANSACTION = ["eth_sendTransaction", "eth_call", "eth_estimateGas"];
const LARGEST_CONTRACT_SIZE_LIMIT = 2 ** 31 - 1;

export async function connect(hre: HardhatRuntimeEnvironment): Promise<EIP1193Provider> {
  const { forking, mining, initialDate } = hre.config.networks.hardhat;
  if (forking?.enabled) {
    throw pluginError(
      "The simulator does not fork another chain. Remove forking, or set QUORATE_SIMULATOR=off.",
    );
  }
  const { genesis, validatorKeys, precompiles, validatorConfig } = hre.config.quorate;
  const signers = signersOf(hre);
  const shift = Date.parse(initialDate) - Date.now();
  try {
    const simulator = await createSimulator({
      genesis: genesis ?? genesisFromNetwork(hre, signers),
      accounts: signers.map(({ privateKey }) => privateKey),
      validatorKeys,
      precompiles,
      validatorConfig: validatorConfig ?? (genesis === undefined ? {} : undefined),
      clock:
        hre.userConfig.networks?.hardhat?.initialDate === undefined ? Date.now : () => Date.now() + shift,
      loadAbis: () => projectAbis(hre),
    });
    const network = new ProjectNetwork(simulator, hre, signers);
    await network.fundSigners();
    await network.request({ method: "evm_setAutomine", params: [mining.auto] });
    await network.request({ method: "evm_setIntervalMining", params: [[mining.interval].flat()[0]] });
    return network;
  } catch (error) {
    throw error instanceof QuorateError ? pluginError(error.message, error) : error;
  }
}

class ProjectNetwork extends EventEmitter implements EIP1193Provider {
  constructor(
    private readonly simulator: Simulator,
    private readonly hre: HardhatRuntimeEnvironment,
    private readonly signers: readonly Signer[],
  ) {
    super();
    simulator.on("message", (message: unknown) => this.emit("message", message));
  }

  async request({ method, params }: RequestArguments): Promise<unknown> {
    if (FIXED_ANSWERS.has(method)) return FIXED_ANSWERS.get(method);
    const completed =
      TAKES_TRANSACTION.includes(method) && Array.isArray(params) ? this.complete(method, params) : params;
    const answer: unknown = await this.simulator.request({ method, params: completed });
    if (method === "hardhat_reset") await this.fundSigners();
    // Plugins listen for these to drop what they have cached.
    if (method === "hardhat_reset") this.emit("hardhatNetworkReset");
    if (method === "evm_revert") this.emit("hardhatNetworkRevertSnapshot");
    return answer;
  }

  /** Outside any block, so that the genesis keeps its hash. */
  async fundSigners(): Promise<void> {
    const { genesis, fundSigners } = this.hre.config.quorate;
    if (genesis === undefined || !fundSigners) return;
    for (const { address, balance } of this.signers) {
      if ((await this.simulator.request({ method: "eth_getBalance", params: [address] })) !== "0x0") continue;
      await this.simulator.request({ method: "hardhat_setBalance", params: [address, balance] });
    }
  }

  /** Fills in what `networks.hardhat` says about every transaction. */
  private complete(method: string, [object, ...rest]: readonly unknown[]): unknown[] {
    if (typeof object !== "object" || object === null) return [object, ...rest];
    const { config, userConfig } = this.hre;
    const { from, gas, gasPrice } = config.networks.hardhat;
    const transaction: Record<string, unknown> = { ...object };
    transaction.from ??= from ?? this.signers[0]?.address;

    if (method === "eth_sendTransaction") {
      const hasFees =
        (transaction.gasPrice ?? transaction.maxFeePerGas ?? transaction.maxPriorityFeePerGas) !== undefined;
      if (gasPrice !== "auto" && !hasFees) transaction.gasPrice = gasPrice;
      if (gas !== "auto") transaction.gas ??= toQuantity(gas);
    }
    // Hardhat's default suits its own blocks. A genesis has its own limit, which the simulator then goes by.
    const isDefaultGas =
      userConfig.networks?.hardhat?.gas === undefined &&
      gas !== "auto" &&
      transaction.gas === toQuantity(gas);
    if (isDefaultGas && config.quorate.genesis !== undefined) delete transaction.gas;
    return [transaction, ...rest];
  }
}

function signersOf({ config, userConfig }: HardhatRuntimeEnvironment): Signer[] {
  const { accounts } = config.networks.hardhat;
  const isDefault = userConfig.networks?.hardhat?.accounts === undefined && !Array.isArray(accounts);
  const listed = isDefault
    ? DEV_PRIVATE_KEYS.map((privateKey) => ({ privateKey, balance: accounts.accountsBalance }))
    : normalizeHardhatNetworkAccountsConfig(accounts);
  return listed.map((account) => ({
    ...account,
    address: privateKeyToAddress(hexToBytes(account.privateKey as Hex)),
  }));
}

function genesisFromNetwork({ config }: HardhatRuntimeEnvironment, signers: readonly Signer[]): object {
  const network = config.networks.hardhat;
  const genesis = defaultGenesis(
    signers.map(({ address }) => address),
    {
      chainId: network.chainId,
      fork: network.hardfork === "merge" ? "paris" : (network.hardfork as Fork),
      gasLimit: network.blockGasLimit,
      timestamp: Math.floor(Date.parse(network.initialDate) / 1000),
      baseFeeWei: network.initialBaseFeePerGas ? BigInt(network.initialBaseFeePerGas) : undefined,
      fundedAccounts: Object.fromEntries(signers.map(({ address, balance }) => [address, BigInt(balance)])),
    },
  );
  if (!network.allowUnlimitedContractSize) return genesis;
  return { ...genesis, config: { ...genesis.config, contractSizeLimit: LARGEST_CONTRACT_SIZE_LIMIT } };
}

async function projectAbis({ artifacts }: HardhatRuntimeEnvironment): Promise<object[]> {
  const names = await artifacts.getAllFullyQualifiedNames();
  return names.flatMap((name) => artifacts.readArtifactSync(name).abi as object[]);
}
