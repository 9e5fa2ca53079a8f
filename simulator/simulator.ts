import { type Address, ZERO_ADDRESS } from "../base/address";
import { DEV_PRIVATE_KEYS } from "../base/dev-keys";
import type { Finding } from "../base/findings";
import { accelerateKeccak } from "../base/keccak";
import type { KeySource } from "../base/private-key";
import { privateKeyOf, privateKeyToAddress } from "../base/secp256k1";
import { chooseRelease } from "../consensus/rules/releases/choose";
import { Machine } from "../evm/machine";
import type { Precompile } from "../evm/precompile/define";
import type { HostedCode } from "../evm/precompile/frame";
import { bootGenesis } from "../genesis/boot";
import { Prospects } from "../genesis/check/prospects";
import { loadAnyGenesis } from "../genesis/load";
import type { Genesis } from "../genesis/model";
import { keysLeftOut } from "../genesis/rulebook";
import type { GenesisSource } from "../genesis/source";
import type { ValidatorConfigOptions } from "../precompiles/validator-config/settings";
import { Chain } from "./chain";
import { ChainClock } from "./clock";
import { type AbiLoader, CustomErrors } from "./custom-errors";
import { defaultGenesis, defaultValidatorKeys } from "./default-genesis";
import type { FeeRules } from "./fees";
import { readGasTargets } from "./gas-targets";
import { SimulatorNode } from "./node";
import type { ConsensusOptions } from "./planner";
import type { Plugin } from "./plugins";
import { installPrecompiles } from "./precompiles";
import { Provider, type ProviderParts, type Simulator } from "./provider";
import { keysOn } from "./sealing";
import { readVanity } from "./vanity";

export interface SimulatorOptions extends ConsensusOptions {
  /** A Besu or GoQuorum genesis, or the path of its file. Default: four validators in the allowlist, and funded `accounts`. */
  readonly genesis?: GenesisSource;
  /** Private keys that `eth_sendTransaction` signs with. Default: Hardhat's twenty development accounts. */
  readonly accounts?: readonly KeySource[];
  /** Private keys of validators. Blocks carry the seals of those given; their hashes are the same either way. */
  readonly validatorKeys?: readonly KeySource[];
  /** Adds the Validator Config precompiles to `genesis`, and sets them up. The default chain always has them. */
  readonly validatorConfig?: ValidatorConfigOptions;
  /** Your own, from `definePrecompile`. Their accounts are added to the genesis. */
  readonly precompiles?: readonly Precompile[];
  /** Milliseconds since the Unix epoch. Default: `Date.now`. With `() => 0`, blocks are exactly a period apart. */
  readonly clock?: () => number;
  /** Receives each line that a contract logs with `console.log`. Default: they are printed. */
  readonly onConsoleLog?: (line: string) => void;
  /** Gives ABI entries whose custom errors should be named in messages. It is called at the first such error. */
  readonly loadAbis?: AbiLoader;
  /** JSON-RPC methods of your own. */
  readonly plugins?: readonly Plugin[];
  /** Besu's `min-gas-price`: cheaper transactions are refused, and a `fixedBaseFee` equals it. Default: none. */
  readonly minGasPriceWei?: bigint;
  /**
   * What validators write at the start of extraData, which is part of a block's hash: up to 32 bytes in hex, as
   * Besu's `miner-extra-data`, or "besu" for the default of that option. Default: zeros.
   */
  readonly vanity?: string;
}

export interface SimulatorParts extends ProviderParts {
  readonly genesis: Genesis;
  /** What the release that it follows ignores in that genesis. */
  readonly caveats: readonly Finding[];
  /** Another EVM with the same rules, which can run while the node's is busy. */
  readonly spareMachine: () => Machine;
}

/**
 * Starts a Besu-like chain in this process.
 * @example
 * const simulator = await createSimulator({ genesis: "out/genesis.json" });
 * await simulator.request({ method: "eth_blockNumber", params: [] }); // "0x0"
 */
export async function createSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  return new Provider(await createParts(options));
}

/** The simulator before it is wrapped as a provider, for code that drives its node directly. */
export async function createParts(options: SimulatorOptions): Promise<SimulatorParts> {
  const { clock = Date.now, minGasPriceWei } = options;
  await accelerateKeccak();
  const accounts = byAddress(readKeys(options.accounts ?? DEV_PRIVATE_KEYS, "accounts"));
  const validatorKeys = [
    ...defaultValidatorKeys(),
    ...readKeys(options.validatorKeys ?? [], "validatorKeys"),
  ];

  const timestamp = Math.floor(clock() / 1000);
  const addresses = [...accounts.keys()];
  const { precompiles = [], validatorConfig = options.genesis === undefined ? {} : undefined } = options;
  const { release } = chooseRelease(options);
  const source = options.genesis ?? defaultGenesis(addresses, { timestamp });
  const loaded = await loadAnyGenesis(source, undefined, { client: options.client, release });
  const { genesis, hosted } = installPrecompiles(loaded.genesis, {
    precompiles,
    validatorConfig,
    defaultOwner: addresses[0] ?? ZERO_ADDRESS,
  });
  const config: FeeRules = { ...genesis.config, minGasPriceWei };
  const first = await bootGenesis(genesis);
  const chain = new Chain(
    { ...loaded, genesis: { ...genesis, config } },
    first,
    keysOn(config.ecCurve, [...accounts.values(), ...validatorKeys]),
  );
  const spareMachine = (): Machine => new Machine(config, { precompiles: hosted });
  return {
    ...assembleParts(chain, { hosted, accounts }, options),
    genesis,
    caveats: keysLeftOut(loaded),
    prospects: new Prospects(loaded, first.state),
    spareMachine,
  };
}

/** What a chain needs around it besides the options. */
interface NodeSetup {
  readonly hosted: readonly HostedCode[];
  readonly accounts: ProviderParts["accounts"];
  readonly Node?: typeof SimulatorNode;
}

/** Puts a machine and a node around a chain, wherever that starts. */
export function assembleParts(
  chain: Chain,
  { hosted, accounts, Node = SimulatorNode }: NodeSetup,
  options: SimulatorOptions,
): ProviderParts {
  const { clock = Date.now, onConsoleLog = printLine, precompiles = [], plugins = [] } = options;
  chain.gasTargets = readGasTargets(options.targetGasLimits);
  chain.vanity = readVanity(
    options.vanity,
    chain.makesBlocks ? chain.rules.release : chooseRelease(options).release,
  );
  const machine = new Machine(chain.config, {
    precompiles: hosted,
    // Left waiting, it would break off every later block too.
    onFault: (transaction) => {
      for (const waiting of node.pool.all()) if (waiting === transaction) node.pool.remove(waiting);
    },
  });
  const node = new Node(chain, machine, new ChainClock(clock), options);
  const customErrors = new CustomErrors(async () => [
    ...precompiles.flatMap(({ abi }) => abi),
    ...((await options.loadAbis?.()) ?? []),
  ]);
  return { node, accounts, customErrors, plugins, onConsoleLog };
}

export function readKeys(keys: readonly KeySource[], option: string): Uint8Array[] {
  return keys.map((key, index) => privateKeyOf(key, `${option}[${index}]`));
}

function byAddress(keys: readonly Uint8Array[]): Map<Address, Uint8Array> {
  return new Map(keys.map((key) => [privateKeyToAddress(key), key]));
}

function printLine(line: string): void {
  // eslint-disable-next-line no-console -- A contract's console.log is its author asking for a print.
  console.log(line);
}
