import type { Finding } from "../base/findings";
import { formatJsonPath, type JsonPath } from "../base/json";
import { type Fork, includesFork } from "../consensus/forks";
import { oldestReleaseFor } from "../consensus/rules/releases/table";
import type { GenesisSettings } from "./build-options";
import { gasLimitFault, publicChainFault } from "./check/chain";
import { publicFundsFault } from "./check/public-keys";
import { describeFault, type Fault } from "./read/faults";
import { wei as weiForm } from "./read/forms";

/** What a new chain asks of its nodes and of the contracts that are compiled for it. */
export interface Requirements {
  /** The oldest suitable release, going by Besu's changelog and source. */
  readonly besuVersion: string;
  /** The newest `evmVersion` that solc may be given. */
  readonly evmVersion: string;
  /** Lines that every node's `config.toml` needs. */
  readonly besuOptions: readonly string[];
}

const FIXED_BASE_FEE_RELEASE = "24.5.1";

/** These forks changed nothing in the EVM, so solc has no name for them. */
const SAME_EVM: Partial<Record<Fork, Fork>> = {
  muirGlacier: "istanbul",
  arrowGlacier: "london",
  grayGlacier: "london",
};

export function requirementsOf({ fork, fees }: GenesisSettings): Requirements {
  const forFork = oldestReleaseFor(fork);
  return {
    besuVersion: fees === "fixed" && !includesFork(fork, "shanghai") ? FIXED_BASE_FEE_RELEASE : forFork,
    evmVersion: SAME_EVM[fork] ?? fork,
    besuOptions: fees === "free" ? ["min-gas-price=0"] : [],
  };
}

/** Choices with which the chain makes blocks, but that nobody is likely to mean. */
export function doubtsAbout(settings: GenesisSettings, nowSeconds: number): Finding[] {
  const { members, fees, fundedAccounts, alloc, contractAddress, blockRewardWei, timestamp } = settings;
  const findings: Finding[] = [];
  const warn = (code: string, path: string, message: string): void => {
    findings.push({ severity: "warning", code, path, message });
  };

  // The checker's own rules, without the second boot that running it would take.
  const passOn = (path: JsonPath, fault: Omit<Fault, "path"> | undefined): void => {
    if (fault) warn(fault.code, formatJsonPath(path), describeFault({ ...fault, path }));
  };
  passOn(["config", "chainId"], publicChainFault(BigInt(settings.chainId)));
  passOn(["gasLimit"], gasLimitFault(settings.gasLimit));
  const balances = new Map(
    [...alloc].map(([address, { balance }]) => [address, weiForm.parse(balance) ?? 0n]),
  );
  for (const [address, wei] of new Map([...balances, ...fundedAccounts]))
    passOn(["alloc", address], publicFundsFault(address, wei));

  if (fees !== "free" && blockRewardWei === 0n) {
    const hasFunds = [...fundedAccounts.values()].some((wei) => wei > 0n) || alloc.size > 0;
    if (!hasFunds) {
      warn(
        "NO_FUNDS",
        "alloc",
        "Gas has a price, but no account has ether and none is ever made, so nobody can send a transaction. Fund some accounts.",
      );
    } else if (contractAddress !== undefined) {
      const unfunded = members.filter(({ account }) => !fundedAccounts.get(account) && !alloc.has(account));
      const message = `Gas has a price, and ${unfunded.length} of ${members.length} members cannot pay to vote until somebody sends them ether. Fund the members.`;
      if (unfunded.length > 0) warn("UNFUNDED_MEMBERS", "alloc", message);
    }
  }
  if (timestamp > nowSeconds) {
    const start = new Date(timestamp * 1000).toISOString();
    warn(
      "FUTURE_START",
      "timestamp",
      `No block will be made before ${start}. Choose an earlier time to start at once.`,
    );
  }
  return findings;
}
