/** Fee settings that stop a chain, or under which nobody can use it. */
import type { Address } from "../../base/address";
import { publicKeyOrigin } from "../../base/public-keys";
import { FORK_KEYS, includesFork, isTimeFork } from "../../consensus/forks";
import { BEACON_ROOTS_ADDRESS } from "../../evm/system-calls";
import { HALTS } from "../read/catalogue";
import { LONE_NODE_ONLY } from "../read/catalogue";
import type { Fault } from "../read/faults";
import { startTime, type Subject } from "./subject";

type Unplaced = Omit<Fault, "path">;

/** The price of blob gas is e to the power of the excess divided by this (EIP-4844, EIP-7691). */
const BLOB_FRACTIONS = { cancun: 3_338_477n, prague: 5_007_716n };
/** The natural logarithm of 2^256. */
const LARGEST_EXPONENT = 177n;

export function checkFees(subject: Subject): void {
  const { engines, faults, genesis } = subject;
  checkLondon(subject);
  checkBlobPrice(subject);
  const isMinted = engines.some(({ bft }) =>
    [bft.initial, ...bft.transitions.map(({ changes }) => changes)].some((each) => each.blockRewardWei),
  );
  const hasFunds = isMinted || [...genesis.alloc.values()].some(({ balance }) => balance > 0n);
  const isAllocRead = !faults.some(({ path }) => String(path[0]).toLowerCase() === "alloc");
  if (engines.length > 0 && isGasPriced(subject) && !hasFunds && isAllocRead)
    faults.push({ ...NO_FUNDS, path: ["alloc"] });
}

/** Before London, and under a base fee of 0, only the nodes' `min-gas-price` can tell. */
export function isGasPriced({ genesis: { config, header }, nodesCharge = false }: Subject): boolean {
  if (!config.forks.some(({ fork, at }) => includesFork(fork, "london") && at === 0)) return nodesCharge;
  if (config.baseFee === "market") return nodesCharge || (header.baseFeePerGas ?? 0n) > 0n;
  return config.baseFee === "fixed";
}

export const NO_FUNDS: Unplaced = {
  code: "NO_FUNDS",
  problem: "Gas has a price, but no account has ether and none is ever made",
  fix: "Fund some accounts",
};

export function unfundedMembersFault(unfunded: number, members: number): Unplaced | undefined {
  if (unfunded <= 0) return undefined;
  const problem = `Gas has a price, and ${unfunded} of ${members} members have no ether`;
  return { code: "UNFUNDED_MEMBERS", problem, fix: "Fund the members" };
}

export function unfundedOwnerFault(contract: string, owner: string): Unplaced {
  const problem = `Gas has a price, and the owner of ${contract} has no ether`;
  return { code: "UNFUNDED_OWNER", problem, fix: `Fund ${owner}` };
}

export function publicFundsFault(address: Address, balanceWei: bigint): Unplaced | undefined {
  const origin = balanceWei > 0n ? publicKeyOrigin(address) : undefined;
  if (origin === undefined) return undefined;
  return {
    code: "KEY_PUBLIC",
    problem: `This is ${origin}, and it is funded`,
    fix: "Fund a new account instead, outside tests",
  };
}

function checkBlobPrice({ root, config, genesis }: Subject): void {
  const { excessBlobGas = 0n, requestsHash } = genesis.header;
  const fraction = requestsHash === undefined ? BLOB_FRACTIONS.cancun : BLOB_FRACTIONS.prague;
  if (
    genesis.config.baseFee !== "market" ||
    config.has("blobSchedule") ||
    excessBlobGas / fraction <= LARGEST_EXPONENT
  )
    return;
  root.report("excessBlobGas", {
    code: "VALUE_INVALID",
    problem: `An excess of ${excessBlobGas} puts the price of blobs above 2^256`,
    fix: 'Write "0x0"',
    kind: HALTS,
  });
}

/** @param isAlone Whether the chain has one validator, which does not judge its own blocks. */
export function checkFixedFees(subject: Subject, isAlone: boolean): void {
  const { config, engines, genesis } = subject;
  const prague = genesis.config.forks.find(({ fork }) => includesFork(fork, "prague"));
  if (genesis.config.baseFee !== "fixed" || engines.length === 0) return;
  const kind = isAlone ? LONE_NODE_ONLY : undefined;
  if (
    prague === undefined &&
    genesis.config.systemContracts &&
    genesis.alloc.get(BEACON_ROOTS_ADDRESS)?.code.length
  ) {
    config.report("fixedBaseFee", {
      code: "FIXED_FEES_HALT",
      problem:
        "Under fixed fees a header has no beacon root, so from Cancun on only its proposer calls the beacon roots contract",
      fix: "Remove the three request contracts' addresses, or use zeroBaseFee with a min-gas-price on every node",
      kind,
    });
  }
  if (prague === undefined) return;
  const isAhead = prague.at > startTime(subject);
  config.report("fixedBaseFee", {
    code: "FIXED_FEES_HALT",
    problem: `Under fixed fees a header has no requests hash, which other nodes demand from Prague on${isAhead ? ` (${prague.at})` : ""}`,
    fix: isAhead
      ? "Take Prague and later forks out of the schedule"
      : "Stop at Cancun, or use zeroBaseFee with a min-gas-price on every node",
    kind,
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
