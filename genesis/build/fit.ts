import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { formatFork, includesFork } from "../../consensus/forks";
import { conflict } from "../../input/option-checks";
import { validatorsOf } from "../../sets/allowlist/members";
import { allowlistAddressOf, type GenesisSettings } from "./settings";

/** Throws an `InputError` unless each contract of a new genesis has its own address, a fork to run on, and gas. */
export function assertContractsFit(settings: GenesisSettings): void {
  assertForkIsNewEnough(settings);
  assertAddressesAreFree(settings);
  assertGovernable(settings);
}

function assertForkIsNewEnough({ fork, predeploys }: GenesisSettings): void {
  if (predeploys.length === 0 || includesFork(fork, "berlin")) return;
  const names = predeploys.map(({ name }) => name).join(" and ");
  throw new InputError("FORK_TOO_OLD", {
    problem: `${formatFork(fork)} is too old for ${names}`,
    fix: "Choose Berlin or later",
  });
}

function assertAddressesAreFree(settings: GenesisSettings): void {
  const { members, fundedAccounts, alloc, predeploys, policyOwner } = settings;
  const uses = new Map<Address | undefined, string>();
  const note = (addresses: Iterable<Address | undefined>, use: string): void => {
    for (const address of addresses) uses.set(address, use);
  };
  const claim = (address: Address, subject: string, use: string): void => {
    const other = uses.get(address);
    if (other !== undefined)
      throw conflict({ problem: `${subject} ${address} is also ${other}`, fix: "Give it its own" });
    uses.set(address, use);
  };

  for (const address of fundedAccounts.keys()) {
    if (alloc.has(address))
      throw conflict({ problem: `${address} is both funded and in alloc`, fix: "Give its balance in alloc" });
  }
  // Only the policy owner makes calls, so another of these contracts that owned another, or a record, could never act.
  for (const { name, owner, validators } of predeploys) {
    note(validators, `a validator of ${name}`);
    note([owner], `the owner of ${name}`);
  }
  note(
    members.flatMap(({ account, validator }) => [account, validator]),
    "on the list",
  );
  note(fundedAccounts.keys(), "a funded account");
  // It can do all that an account can, except seal blocks and approve its own actions.
  uses.delete(policyOwner?.address);
  note(validatorsOf(members), "on the list");
  note(policyOwner?.consortium.members.map(({ account }) => account) ?? [], "a member of the consortium");
  note(alloc.keys(), "an account in alloc");

  const allowlist = allowlistAddressOf(settings);
  if (allowlist !== undefined) claim(allowlist, "The contract address", "the allowlist's");
  for (const { name, accounts } of predeploys) {
    for (const address of accounts.keys()) claim(address, `For ${name}, the address`, `that of ${name}`);
  }
}

function assertGovernable({ contractAddress, members, gasLimit, predeploys }: GenesisSettings): void {
  const needs = predeploys.map(({ name, gasNeeded }) => ({
    task: `reading and changing ${name}`,
    gas: gasNeeded,
  }));
  if (contractAddress !== undefined) {
    // With room to spare: the dearest transaction removes a member, and getValidators() reads a slot per validator.
    const gas = 250_000 + 2_500 * validatorsOf(members).length;
    needs.push({ task: "reading this list's validators and voting on them", gas });
  }
  const [most] = needs.sort((one, other) => other.gas - one.gas);
  if (most === undefined || gasLimit >= most.gas) return;
  throw new InputError("GAS_LIMIT_TOO_LOW", {
    problem: `A gas limit of ${gasLimit} is too low to be sure of ${most.task}`,
    fix: `Choose at least ${most.gas}`,
  });
}
