/** Settings that Besu accepts, but under which the chain does not do what its makers want. */
import { FORK_KEYS, includesFork, isTimeFork } from "../../consensus/forks";
import { BFT_MIX_HASH } from "../../consensus/header";
import { isBefore } from "../../consensus/rules/releases/release";
import { oldestReleaseFor } from "../../consensus/rules/releases/table";
import { DEFAULT_CONTRACT_SIZE_LIMIT_BYTES } from "../read/config";
import type { Fault } from "../read/faults";
import { gasLimitKey } from "../read/header";
import { REQUEST_CONTRACT_KEYS } from "../read/system-contracts";
import { startingFork, type Subject } from "./subject";

const MIN_GAS_LIMIT = 5000n;
const TRANSFER_GAS = 21_000n;
/** About what it costs to deploy a contract of 9 KB. */
const ORDINARY_DEPLOYMENT_GAS = 2_000_000n;
const SECONDS_PER_YEAR = 365 * 86_400;
const CLOCK_SLACK_SECONDS = 60;
const OWN_ID = "Give the chain an id of its own before it starts";

const PUBLIC_CHAINS: Readonly<Record<string, string>> = {
  1: "Ethereum",
  3: "Ropsten",
  4: "Rinkeby",
  5: "Goerli",
  10: "OP Mainnet",
  25: "Cronos",
  30: "Rootstock",
  42: "LUKSO",
  56: "BNB Smart Chain",
  61: "Ethereum Classic",
  63: "Mordor",
  97: "BNB's test network",
  100: "Gnosis",
  130: "Unichain",
  137: "Polygon",
  250: "Fantom",
  324: "ZKsync Era",
  1101: "Polygon zkEVM",
  1284: "Moonbeam",
  5000: "Mantle",
  8453: "Base",
  17000: "Holesky",
  42161: "Arbitrum One",
  42220: "Celo",
  43113: "Avalanche Fuji",
  43114: "Avalanche",
  59141: "Linea Sepolia",
  59144: "Linea",
  80001: "Polygon Mumbai",
  80002: "Polygon Amoy",
  81457: "Blast",
  84532: "Base Sepolia",
  421614: "Arbitrum Sepolia",
  534352: "Scroll",
  560048: "Hoodi",
  11155111: "Sepolia",
  11155420: "OP Sepolia",
};

export function checkChain(subject: Subject): void {
  checkChainId(subject);
  checkForks(subject);
  checkLondon(subject);
  checkLimits(subject);
  checkTimestamp(subject);
  checkEngine(subject);
}

export function checkChainId({ config, genesis }: Subject): void {
  const fault = publicChainFault(genesis.config.chainId);
  if (!config.has("chainId"))
    config.report("chainId", { code: "CHAIN_ID_MISSING", problem: "There is no chain id", fix: OWN_ID });
  else if (fault && !config.isUnread("chainId")) config.report("chainId", fault);
}

export function publicChainFault(chainId: bigint): Omit<Fault, "path"> | undefined {
  const network = PUBLIC_CHAINS[chainId.toString()];
  if (network === undefined) return undefined;
  return { code: "CHAIN_ID_PUBLIC", problem: `${chainId} is the id of ${network}`, fix: OWN_ID };
}

function checkForks(subject: Subject): void {
  const { config, engines, faults, genesis, release } = subject;
  if (engines.length === 0) return;
  const isForkUnread = Object.values(FORK_KEYS).some((key) => key !== undefined && config.isUnread(key));
  if (!includesFork(startingFork(subject), "byzantium") && !isBefore(release, "25.8.0") && !isForkUnread) {
    faults.push({
      code: "FORK_TOO_OLD",
      path: config.has("byzantiumBlock") ? config.pathOf("byzantiumBlock") : config.path,
      problem: "No fork from Byzantium on is active at block 0",
      fix: 'Set "berlinBlock": 0, or a later fork',
    });
  }
  if (isBefore(release, "26.1.0") && genesis.config.forks.some(({ fork }) => includesFork(fork, "prague"))) {
    for (const key of REQUEST_CONTRACT_KEYS.filter((name) => !config.has(name))) {
      const fix = "Upgrade Besu, stop at Cancun, or add the key and its contract";
      config.report(key, {
        code: "SYSTEM_CONTRACT_MISSING",
        problem: `Prague is scheduled without ${key}`,
        fix,
      });
    }
  } else checkRelease(subject);
}

function checkRelease({ config, faults, genesis, release }: Subject): void {
  const fork = genesis.config.forks.at(-1)?.fork ?? "frontier";
  const oldest = oldestReleaseFor(fork);
  if (!isBefore(release, oldest)) return;
  const problem = `Besu ${release} is older than ${oldest}, the first release that suits a BFT chain under ${fork}`;
  faults.push({
    code: "BESU_OLD",
    path: config.path,
    problem,
    fix: "Upgrade Besu, or choose an earlier fork",
  });
}

function checkLondon({ config, root, genesis }: Subject): void {
  const { forks, baseFee } = genesis.config;
  if (config.has("londonBlock")) return;
  const fault = (problem: string, otherwise = ""): Omit<Fault, "path"> => ({
    code: "LONDON_MISSING",
    problem,
    fix: `Add "londonBlock": 0 before the chain starts${otherwise}`,
  });
  const timeFork = forks.find(({ fork }) => isTimeFork(fork))?.fork;
  if (timeFork !== undefined) {
    config.report(
      FORK_KEYS[timeFork] ?? "",
      fault("A time fork without londonBlock does not give block 0 London's base fee"),
    );
  }
  if (forks.some(({ fork }) => includesFork(fork, "london"))) return;
  const unused = fault("There is no base fee before London", ", or remove this key");
  if (baseFee !== "market") config.report(`${baseFee}BaseFee`, unused);
  if (root.has("baseFeePerGas")) root.report("baseFeePerGas", unused);
}

function checkLimits({ config, root, genesis }: Subject): void {
  const { contractSizeLimitBytes } = genesis.config;
  if (contractSizeLimitBytes < DEFAULT_CONTRACT_SIZE_LIMIT_BYTES) {
    config.report("contractSizeLimit", {
      code: "CONTRACT_SIZE_LIMIT_LOW",
      problem: `Deployed code is limited to ${contractSizeLimitBytes} bytes (not kilobytes)`,
      fix: `Raise it, or remove it for the usual ${DEFAULT_CONTRACT_SIZE_LIMIT_BYTES}`,
    });
  }

  const fault = gasLimitFault(genesis.header.gasLimit);
  if (fault) root.report(gasLimitKey(root), fault);
}

export function gasLimitFault(gasLimit: bigint): Omit<Fault, "path"> | undefined {
  if (gasLimit >= ORDINARY_DEPLOYMENT_GAS) return undefined;
  const [code, floor] =
    gasLimit < MIN_GAS_LIMIT
      ? (["GAS_LIMIT_INVALID", `the ${MIN_GAS_LIMIT} that every block must have`] as const)
      : gasLimit < TRANSFER_GAS
        ? (["GAS_LIMIT_BELOW_TRANSFER", `the ${TRANSFER_GAS} that a plain transfer needs`] as const)
        : (["GAS_LIMIT_LOW", `the ${ORDINARY_DEPLOYMENT_GAS} that a contract of 9 KB needs`] as const);
  return {
    code,
    problem: `A gas limit of ${gasLimit} is below ${floor}`,
    fix: "Raise it, to 30000000 for example",
  };
}

export function checkTimestamp({ root, genesis, now }: Subject): void {
  const { timestamp } = genesis.header;
  if (timestamp > now + SECONDS_PER_YEAR) {
    const problem = `${timestamp} is more than a year from now`;
    root.report("timestamp", {
      code: "TIMESTAMP_IN_FUTURE",
      problem,
      fix: "Write seconds since 1970, not milliseconds",
    });
  } else if (timestamp > now + CLOCK_SLACK_SECONDS) {
    const problem = `Block 0 is dated ${new Date(timestamp * 1000).toISOString()}`;
    root.report("timestamp", {
      code: "TIMESTAMP_AHEAD",
      problem,
      fix: "Lower it, unless that is the launch",
    });
  }
}

function checkEngine({ root, config, genesis, engines, faults }: Subject): void {
  const { engine } = genesis.config;
  if (engines.length === 0) {
    if (!["ethash", "clique"].includes(engine) || faults.some(({ code }) => code === "ENGINE_UNSUPPORTED"))
      return;
    config.report(engine, {
      code: "ENGINE_NOT_BFT",
      problem: "This is not a QBFT or IBFT 2.0 chain",
      fix: "Only the rules that hold for every engine were checked",
    });
    return;
  }
  for (const { bft, section } of engines.filter((each) => each.bft.requestTimeoutSeconds <= 0)) {
    section.report("requesttimeoutseconds", {
      code: "REQUEST_TIMEOUT_INVALID",
      problem: `A round of ${bft.requestTimeoutSeconds} seconds ends before anyone can answer`,
      fix: `Write ${2 * bft.initial.blockPeriodSeconds}, twice the block period`,
    });
  }
  const report = (key: string, problem: string, value: string): void => {
    if (!root.isUnread(key))
      root.report(key, { code: "HEADER_NOT_BFT", problem, fix: `Write "${value}" before the chain starts` });
  };
  if (genesis.header.mixHash !== BFT_MIX_HASH)
    report("mixHash", "This is not the hash that marks a BFT header", BFT_MIX_HASH);
  if (genesis.header.difficulty !== 1n) report("difficulty", "BFT headers have a difficulty of 1", "0x1");
}
