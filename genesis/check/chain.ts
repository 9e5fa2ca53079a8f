/** Settings that Besu accepts, but under which the chain does not do what its makers want. */
import { FORK_KEYS, includesFork } from "../../consensus/forks";
import { behaves } from "../../consensus/rules/releases/table";
import { DEFAULT_CONTRACT_SIZE_LIMIT_BYTES } from "../read/config";
import type { Fault } from "../read/faults";
import { checkFees } from "./fees";
import { checkGasLimits } from "./gas";
import { checkRelease } from "./release";
import { startingFork, type Subject } from "./subject";
import { checkSystemContracts } from "./system-contracts";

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
  checkSystemContracts(subject);
  checkRelease(subject);
  checkFees(subject);
  checkCodeSizeLimit(subject);
  checkGasLimits(subject);
  checkTimestamp(subject);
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
  const { config, engines, faults, release } = subject;
  if (engines.length === 0) return;
  const isForkUnread = Object.values(FORK_KEYS).some((key) => key !== undefined && config.isUnread(key));
  if (
    !includesFork(startingFork(subject), "byzantium") &&
    behaves(release, "needsByzantium") &&
    !isForkUnread
  ) {
    faults.push({
      code: "FORK_TOO_OLD",
      path: config.has("byzantiumBlock") ? config.pathOf("byzantiumBlock") : config.path,
      problem: "No fork from Byzantium on is active at block 0",
      fix: 'Set "berlinBlock": 0, or a later fork',
    });
  }
}

function checkCodeSizeLimit({ config, genesis }: Subject): void {
  const { contractSizeLimitBytes } = genesis.config;
  if (contractSizeLimitBytes < DEFAULT_CONTRACT_SIZE_LIMIT_BYTES) {
    config.report("contractSizeLimit", {
      code: "CONTRACT_SIZE_LIMIT_LOW",
      problem: `Deployed code is limited to ${contractSizeLimitBytes} bytes (not kilobytes)`,
      fix: `Raise it, or remove it for the usual ${DEFAULT_CONTRACT_SIZE_LIMIT_BYTES}`,
    });
  }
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
