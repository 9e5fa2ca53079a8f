import type { Address } from "../../base/address";
import { option } from "../../base/terms";
import { type Fork, FORKS, formatFork, includesFork } from "../../consensus/forks";
import { type BftEngine, DEFAULT_EPOCH_LENGTH, type ValidatorMode } from "../../consensus/settings";
import {
  addressOf,
  conflict,
  contractAddressOf,
  inRange,
  MAX_WEI,
  oneOf,
  validatorModeOf,
} from "../../input/option-checks";
import { DEFAULT_ALLOWLIST_ADDRESS } from "../../sets/addresses";
import { type Member, normalizeMembers } from "../../sets/allowlist/members";
import type { AllocJson } from "../../sets/predeploy";
import { assertContractsFit } from "./fit";
import { type PredeployedSets, resolvePredeploys } from "./predeploys";
import type { FeePolicy, GenesisSettings } from "./settings";

export interface GenesisOptions extends PredeployedSets {
  /** Needed, unless `consortiumValidators` names the validators. */
  readonly members?: readonly Member[];
  /** Default 1337. */
  readonly chainId?: number | bigint;
  /** In force from block 0: Byzantium to Osaka. Default Prague. */
  readonly fork?: Fork;
  /** Default QBFT. */
  readonly engine?: BftEngine;
  /** Default "contract". IBFT 2.0 has only "header". */
  readonly mode?: ValidatorMode;
  /** Default 0x…7777. */
  readonly contractAddress?: string;
  /** Default 2. */
  readonly blockPeriodSeconds?: number;
  /** Default twice the block period. */
  readonly requestTimeoutSeconds?: number;
  /** Default 30,000. */
  readonly epochLength?: number;
  /** Default 100 million. */
  readonly gasLimit?: number | bigint;
  /** Block 0's, in seconds since 1970. Default 0, so that the same options give the same file. */
  readonly timestamp?: number;
  /** Default "free", or "market" if `baseFeeWei` is given. */
  readonly fees?: FeePolicy;
  /** Where a market's base fee starts. Default 1 gwei. */
  readonly baseFeeWei?: bigint;
  /** Paid to each block's proposer. Default 0. */
  readonly blockRewardWei?: bigint;
  /** Address to balance in wei. */
  readonly fundedAccounts?: Readonly<Record<string, bigint>>;
  /** Further accounts, such as other contracts. */
  readonly alloc?: Readonly<Record<string, AllocJson>>;
}

const ENGINES: readonly BftEngine[] = ["qbft", "ibft2"];
export const OFFERED_FORKS = FORKS.filter(
  (fork) => includesFork(fork, "byzantium") && includesFork("osaka", fork),
);

const MAX_JAVA_INT = 2n ** 31n - 1n;
const MAX_JAVA_LONG = 2n ** 63n - 1n;
const MAX_JSON_INTEGER = BigInt(Number.MAX_SAFE_INTEGER);
const SECONDS_PER_DAY = 86_400n;
/** The year 5138 in seconds, but 1973 in milliseconds, so it catches a time in the wrong unit. */
const MAX_TIMESTAMP = 10n ** 11n;

/** Throws an `InputError` for a value, or a combination, with which the chain could not work. */
export function resolveGenesisOptions(options: GenesisOptions): GenesisSettings {
  const listed = listedMembers(options);
  const fork = oneOf("fork", options.fork ?? "prague", OFFERED_FORKS);
  const period = inRange("block period in seconds", options.blockPeriodSeconds ?? 2, 1n, SECONDS_PER_DAY);
  const timeout = options.requestTimeoutSeconds ?? 2n * period;
  const fundedAccounts = byAddress("funded account", options.fundedAccounts ?? {});
  for (const [address, wei] of fundedAccounts) inRange(`balance of ${address} in wei`, wei, 0n, MAX_WEI);

  const contractAddress = resolveContractAddress(options);
  const sets = resolvePredeploys(options, contractAddress);
  const seated = sets.consortiumValidators?.nodes.filter(({ active }) => active) ?? [];
  const settings: GenesisSettings = {
    members: listed ?? seated.map(({ address }) => ({ account: address, validator: address })),
    chainId: Number(inRange("chain id", options.chainId ?? 1337, 1n, MAX_JSON_INTEGER)),
    fork,
    engine: oneOf("engine", options.engine ?? "qbft", ENGINES),
    contractAddress,
    blockPeriodSeconds: Number(period),
    requestTimeoutSeconds: Number(inRange("request timeout in seconds", timeout, 1n, MAX_JAVA_INT)),
    epochLength: Number(
      inRange("epoch length", options.epochLength ?? DEFAULT_EPOCH_LENGTH, 1n, MAX_JSON_INTEGER),
    ),
    gasLimit: inRange("gas limit", options.gasLimit ?? 100_000_000, 21_000n, MAX_JAVA_LONG),
    timestamp: Number(inRange("timestamp in seconds", options.timestamp ?? 0, 0n, MAX_TIMESTAMP)),
    ...resolveFees(options, fork),
    blockRewardWei: inRange("block reward in wei", options.blockRewardWei ?? 0n, 0n, MAX_WEI),
    fundedAccounts,
    alloc: byAddress("account in alloc", options.alloc ?? {}),
    ...sets,
  };
  assertContractsFit(settings);
  return settings;
}

function listedMembers({ members = [], consortiumValidators }: GenesisOptions): Member[] | undefined {
  if (consortiumValidators === undefined) return normalizeMembers(members);
  if (members.length === 0) return undefined;
  throw conflict({
    problem: `Both ${option("members")} and ${option("consortiumValidators")} name the validators`,
    fix: "Give one",
  });
}

/** The mode that was asked for, or else the engine's own. */
export function resolveMode(
  options: Pick<GenesisOptions, "engine" | "mode" | "contractAddress">,
): ValidatorMode {
  const isQbft = oneOf("engine", options.engine ?? "qbft", ENGINES) === "qbft";
  const mode = validatorModeOf(options.mode ?? (isQbft ? "contract" : "header"));
  if (isQbft || (mode === "header" && options.contractAddress === undefined)) return mode;
  throw conflict({
    problem: "IBFT 2.0 cannot take its validators from a contract",
    fix: "Choose QBFT, or header mode",
  });
}

function resolveContractAddress(options: GenesisOptions): Address | undefined {
  if (resolveMode(options) === "header") {
    if (options.contractAddress === undefined) return undefined;
    throw conflict({
      problem: "Header mode has no validator contract",
      fix: "Leave out its address, or choose contract mode",
    });
  }
  return contractAddressOf("contract address", options.contractAddress ?? DEFAULT_ALLOWLIST_ADDRESS);
}

function resolveFees(options: GenesisOptions, fork: Fork): Pick<GenesisSettings, "fees" | "baseFeeWei"> {
  const hasBaseFee = options.baseFeeWei !== undefined;
  const implied = options.baseFeeWei ? "market" : "free";
  const fees = oneOf("fee policy", options.fees ?? implied, ["free", "market", "fixed"]);
  if (!includesFork(fork, "london")) {
    if (!hasBaseFee && fees !== "fixed") return { fees, baseFeeWei: undefined };
    throw conflict({
      problem: `${formatFork(fork)} has no base fee`,
      fix: "Choose London or later, or do not ask for one",
    });
  }
  if (fees === "market") {
    return {
      fees,
      baseFeeWei: inRange("base fee in wei", options.baseFeeWei ?? 10n ** 9n, 1n, MAX_JAVA_LONG),
    };
  }
  // Left unsaid, block 0 would have 1 gwei, and wallets would offer that for the first transaction.
  if (!options.baseFeeWei) return { fees, baseFeeWei: 0n };
  throw conflict({
    problem: `A base fee cannot be chosen when fees are "${fees}"`,
    fix: 'Leave it out, or choose "market"',
  });
}

function byAddress<Value>(subject: string, record: Readonly<Record<string, Value>>): Map<Address, Value> {
  const values = new Map<Address, Value>();
  for (const [text, value] of Object.entries(record)) {
    const address = addressOf(subject, text);
    if (values.has(address))
      throw conflict({ problem: `The ${subject} ${address} is given twice`, fix: "Give it once" });
    values.set(address, value);
  }
  return values;
}
