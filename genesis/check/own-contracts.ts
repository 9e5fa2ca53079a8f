/** What `genesis create` warns of in our own contracts, found again in a file. */
import type { Address } from "../../base/address";
import type { Finding } from "../../base/findings";
import { checkLeaderSelection } from "../../consensus/committee";
import { checkConsortium } from "../../consensus/policy/check";
import type { WorldState } from "../../evm/world-state";
import { consortiumIn } from "../../sets/policy-owner/describe";
import { checkHostnames } from "../../sets/validator-config/hostnames";
import { Caller } from "../inspect/caller";
import { findContracts, type KnownContract } from "../inspect/contracts";
import type { FindingCode } from "../read/catalogue";
import { isGasPriced, unfundedMembersFault, unfundedOwnerFault } from "./fees";
import { accountPath, type Subject } from "./subject";

/** The warnings of other checkers that a genesis can earn. */
const PASSED_ON = [
  "LEADER_FREQUENCY_ZERO",
  "HOSTNAME_BLOCKS_MIGRATION",
  "POLICY_NAMES_OTHER_ORGANISATION",
  "NAMED_POLICY_UNREACHABLE",
  "NAMED_POLICY_MISSING",
] as const satisfies readonly FindingCode[];

export async function checkOwnContracts(subject: Subject, state: WorldState): Promise<void> {
  const { faults, genesis } = subject;
  const contracts = await findContracts(genesis, new Caller(genesis, state), []);
  for (const contract of contracts) {
    const path = [...accountPath(subject, contract.address), "storage"];
    for (const { code: found, message } of doubtsAbout(contract, contracts, subject)) {
      const code = PASSED_ON.find((each) => each === found);
      const fix = "Correct the list, and generate the storage again";
      if (code) faults.push({ code, path, problem: message, fix, message });
    }
    if (isGasPriced(subject)) checkFunds(contract, subject);
  }
}

function doubtsAbout(
  contract: KnownContract,
  all: readonly KnownContract[],
  { genesis }: Subject,
): Finding[] {
  if (contract.storage === null) return [];
  if (contract.kind === "registry") return checkLeaderSelection(contract.storage.leaderSelection);
  if (contract.kind === "policy-owner")
    return checkConsortium(consortiumIn(genesis.alloc.get(contract.address)?.storage ?? new Map()));
  const v2 = all.find(({ kind }) => kind === "validator-config-v2");
  return contract.kind === "validator-config" && v2
    ? checkHostnames(contract.storage.validators, v2.address)
    : [];
}

function checkFunds(
  { kind, storage, address: contract }: KnownContract,
  { engines, faults, genesis }: Subject,
): void {
  // Whoever calls a contract, such as the policy owner, pays for what it does.
  const canPay = (address: Address): boolean => {
    const account = genesis.alloc.get(address);
    return account !== undefined && (account.balance > 0n || account.code.length > 0);
  };
  if (kind === "allowlist" && storage) {
    const settings = engines.flatMap(({ bft }) => [
      bft.initial,
      ...bft.transitions.map(({ changes }) => changes),
    ]);
    const isExcused =
      !settings.some(({ validatorContract }) => validatorContract === contract) ||
      settings.some(({ blockRewardWei }) => blockRewardWei) ||
      faults.some(({ code }) => code === "NO_FUNDS");
    const count = Number(storage.memberCount);
    const fault = unfundedMembersFault(
      count - storage.members.filter(({ account }) => canPay(account)).length,
      count,
    );
    if (fault && !isExcused) faults.push({ ...fault, path: ["alloc"] });
  } else if ((kind === "registry" || kind === "validator-config") && storage && !canPay(storage.owner)) {
    const name = kind === "registry" ? "the registry" : "Validator Config";
    faults.push({ ...unfundedOwnerFault(name, storage.owner), path: ["alloc"] });
  }
}
