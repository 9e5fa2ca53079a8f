/** The simulator as a project on Hardhat 2 or 3 expects its network to be. */
import { EventEmitter } from "node:events";

import type { Address } from "../base/address";
import { type Hex, hexToBytes, toQuantity } from "../base/hex";
import { privateKeyToAddress } from "../base/secp256k1";
import type { Fork } from "../consensus/forks";
import { defaultGenesis } from "../simulator/default-genesis";
import type { Simulator } from "../simulator/provider";
import type { RequestArguments } from "../simulator/rpc/context";
import { createSimulator, type SimulatorOptions } from "../simulator/simulator";
import type { QuorateConfig } from "./config";

export interface FundedKey {
  readonly privateKey: string;
  readonly balanceWei: bigint;
}

/** What the simulator takes from a network in a Hardhat config. */
export interface NetworkSettings {
  readonly accounts: readonly FundedKey[];
  readonly from: string | undefined;
  readonly gas: bigint | "auto";
  /** Whether `gas` is Hardhat's choice, which suits its own blocks and may not fit those of a genesis. */
  readonly isDefaultGas: boolean;
  readonly gasPriceWei: bigint | "auto";
  readonly mining: { readonly auto: boolean; readonly interval: number | readonly number[] };
  /** Where the chain's clock starts. Default: now. */
  readonly initialDate: string | Date | undefined;
  /** For when the project names no genesis. */
  readonly chain: {
    readonly chainId: number;
    readonly hardfork: string;
    readonly blockGasLimit: number;
    readonly baseFeeWei: bigint | undefined;
    readonly allowUnlimitedContractSize: boolean;
  };
  readonly loadAbis: SimulatorOptions["loadAbis"];
}

interface Signer extends FundedKey {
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

export async function startNetwork(
  config: QuorateConfig,
  settings: NetworkSettings,
): Promise<ProjectNetwork> {
  const { genesis, validatorKeys, precompiles, validatorConfig } = config;
  const { initialDate, mining, loadAbis } = settings;
  const signers = settings.accounts.map((account) => ({
    ...account,
    address: privateKeyToAddress(hexToBytes(account.privateKey as Hex)),
  }));
  const now = Date.now();
  const start = new Date(initialDate ?? now).getTime();
  const simulator = await createSimulator({
    genesis: genesis ?? genesisFromNetwork(settings, signers, start),
    accounts: signers.map(({ privateKey }) => privateKey),
    validatorKeys,
    precompiles,
    validatorConfig: validatorConfig ?? (genesis === undefined ? {} : undefined),
    clock: () => Date.now() + start - now,
    loadAbis,
  });
  const network = new ProjectNetwork(simulator, config, settings, signers);
  await network.fundSigners();
  await network.request({ method: "evm_setAutomine", params: [mining.auto] });
  await network.request({ method: "evm_setIntervalMining", params: [[mining.interval].flat()[0]] });
  return network;
}

export class ProjectNetwork extends EventEmitter {
  constructor(
    private readonly simulator: Simulator,
    private readonly config: QuorateConfig,
    private readonly settings: NetworkSettings,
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
    const { genesis, fundSigners } = this.config;
    if (genesis === undefined || !fundSigners) return;
    for (const { address, balanceWei } of this.signers) {
      if ((await this.simulator.request({ method: "eth_getBalance", params: [address] })) !== "0x0") continue;
      await this.simulator.request({
        method: "hardhat_setBalance",
        params: [address, toQuantity(balanceWei)],
      });
    }
  }

  /** Fills in what the network's settings say about every transaction. */
  private complete(method: string, [object, ...rest]: readonly unknown[]): unknown[] {
    if (typeof object !== "object" || object === null) return [object, ...rest];
    const { from, gas, isDefaultGas, gasPriceWei } = this.settings;
    const transaction: Record<string, unknown> = { ...object };
    transaction.from ??= from ?? this.signers[0]?.address;

    if (method === "eth_sendTransaction") {
      const hasFees =
        (transaction.gasPrice ?? transaction.maxFeePerGas ?? transaction.maxPriorityFeePerGas) !== undefined;
      if (gasPriceWei !== "auto" && !hasFees) transaction.gasPrice = toQuantity(gasPriceWei);
      if (gas !== "auto") transaction.gas ??= toQuantity(gas);
    }
    // A genesis has its own limit, which the simulator then goes by.
    const hasDefaultGas = isDefaultGas && gas !== "auto" && transaction.gas === toQuantity(gas);
    if (hasDefaultGas && this.config.genesis !== undefined) delete transaction.gas;
    return [transaction, ...rest];
  }
}

function genesisFromNetwork(
  { chain }: NetworkSettings,
  signers: readonly Signer[],
  startMilliseconds: number,
): object {
  const genesis = defaultGenesis(
    signers.map(({ address }) => address),
    {
      chainId: chain.chainId,
      fork: chain.hardfork === "merge" ? "paris" : (chain.hardfork as Fork),
      gasLimit: chain.blockGasLimit,
      timestamp: Math.floor(startMilliseconds / 1000),
      baseFeeWei: chain.baseFeeWei === 0n ? undefined : chain.baseFeeWei,
      fundedAccounts: Object.fromEntries(signers.map(({ address, balanceWei }) => [address, balanceWei])),
    },
  );
  if (!chain.allowUnlimitedContractSize) return genesis;
  return { ...genesis, config: { ...genesis.config, contractSizeLimit: LARGEST_CONTRACT_SIZE_LIMIT } };
}
