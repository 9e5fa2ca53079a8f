import type { Address } from "../../base/address";
import { type Finding, warning } from "../../base/findings";
import { formatFork, includesFork } from "../../consensus/forks";
import { PINNED_RELEASE } from "../../consensus/rules/releases/release";
import { evmVersionFor } from "../../evm/opcodes";
import type { JsonPath } from "../../input/json";
import { conflict } from "../../input/option-checks";
import { publicChainFault } from "../check/chain";
import { ibftTimeoutFault } from "../check/engine";
import { NO_FUNDS, publicFundsFault, unfundedMembersFault, unfundedOwnerFault } from "../check/fees";
import { gasLimitFault } from "../check/gas";
import { type Fault, warningOf } from "../read/faults";
import { wei as weiForm } from "../read/forms";
import { allowlistAddressOf, type GenesisSettings } from "./settings";

/** What a new chain asks of its nodes and of the contracts that are compiled for it. */
export interface Requirements {
  /** The release to run: the one that quorate pins. Earlier ones have known defects. */
  readonly besuVersion: string;
  /** The newest `evmVersion` that solc may be given. */
  readonly evmVersion: string;
  /** Lines that every node's `config.toml` needs. */
  readonly besuOptions: readonly string[];
}

/** Besu's default. */
export const MIN_GAS_PRICE_WEI = 1000;

export function requirementsOf({ fork, fees, gasLimit }: GenesisSettings): Requirements {
  const forFees = {
    // With the balance check, some releases never mine a transaction from an account that has no ether.
    free: ["min-gas-price=0", "tx-pool-enable-balance-check=false"],
    // It is the base fee, so it has to be the same everywhere.
    fixed: [`min-gas-price=${MIN_GAS_PRICE_WEI}`],
    market: [],
  }[fees];
  return {
    besuVersion: PINNED_RELEASE,
    evmVersion: evmVersionFor(fork),
    // A validator without a target leaves the limit wherever another has dragged it.
    besuOptions: [...forFees, `target-gas-limit=${gasLimit}`],
  };
}

/** Throws an `InputError` for settings that make a valid genesis on which Besu's nodes cannot agree. */
export function assertBesuCanRun({ fees, fork }: GenesisSettings): void {
  if (fees !== "fixed" || !includesFork(fork, "prague")) return;
  throw conflict({
    problem: `With fixed fees under ${formatFork(fork)}, Besu's nodes reject each other's blocks, and the chain never starts`,
    fix: 'Choose the fork cancun, or the fees "free" or "market"',
  });
}

/** Choices with which the chain makes blocks, but that nobody is likely to mean. */
export function doubtsAbout(settings: GenesisSettings, nowSeconds: number): Finding[] {
  const { members, fees, fundedAccounts, alloc, blockRewardWei, timestamp } = settings;
  const findings: Finding[] = [];

  // The checker's own rules, without the second boot that running it would take.
  const passOn = (path: JsonPath, fault: Omit<Fault, "path"> | undefined): void => {
    if (fault) findings.push(warningOf({ ...fault, path }));
  };
  passOn(["config", "chainId"], publicChainFault(BigInt(settings.chainId)));
  passOn(["gasLimit"], gasLimitFault(settings.gasLimit));
  const balances = new Map([
    ...[...alloc].map(([address, { balance }]) => [address, weiForm.parse(balance) ?? 0n] as const),
    ...fundedAccounts,
  ]);
  for (const [address, wei] of balances) passOn(["alloc", address], publicFundsFault(address, wei));

  if (settings.engine === "ibft2") {
    const fault = ibftTimeoutFault(settings.requestTimeoutSeconds, settings.blockPeriodSeconds);
    passOn(["config", "ibft2", "requesttimeoutseconds"], fault);
  }

  if (fees !== "free" && blockRewardWei === 0n) {
    // Whoever calls a contract pays for what it does.
    const canPay = (account: Address): boolean =>
      Boolean(balances.get(account)) ||
      account === settings.policyOwner?.address ||
      (alloc.get(account)?.code ?? "0x") !== "0x";
    const unfunded = members.filter(({ account }) => !canPay(account));
    if (![...balances.values()].some((wei) => wei > 0n)) passOn(["alloc"], NO_FUNDS);
    else if (allowlistAddressOf(settings) !== undefined)
      passOn(["alloc"], unfundedMembersFault(unfunded.length, members.length));
  }
  if (timestamp > nowSeconds) {
    const words = {
      problem: `No block will be made before ${new Date(timestamp * 1000).toISOString()}`,
      fix: "Choose an earlier time to start at once",
    };
    findings.push(warning("FUTURE_START", words, "timestamp"));
  }
  return findings;
}

/** Each set's own warnings, and one for an owner who could not pay for a change. */
export function doubtsAboutPredeploys({
  predeploys,
  fees,
  fundedAccounts,
  alloc,
  policyOwner,
}: GenesisSettings): Finding[] {
  return predeploys.flatMap(({ name, owner, findings }): readonly Finding[] => {
    // Whoever executes a proposal pays for it.
    if (owner === undefined || owner === policyOwner?.address) return findings;
    if (fees === "free" || fundedAccounts.get(owner) || alloc.has(owner)) return findings;
    return [...findings, warningOf({ ...unfundedOwnerFault(name, owner), path: ["alloc"] })];
  });
}
