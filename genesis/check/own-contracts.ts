/** What `genesis create` warns of in our own contracts, found again in a file. */
import type { Address } from "../../base/address";
import type { WorldState } from "../../evm/world-state";
import type { Payers } from "../../sets/contract";
import { contractOf } from "../../sets/contracts";
import { inspectContracts, type KnownContract } from "../../sets/inspect";
import { isFindingCode } from "../read/catalogue";
import { genesisReader } from "../state-reader";
import { isGasPriced, unfundedMembersFault, unfundedOwnerFault } from "./fees";
import { accountPath, type Subject } from "./subject";

export async function checkOwnContracts(subject: Subject, state: WorldState): Promise<void> {
  const { faults, genesis } = subject;
  const contracts = await inspectContracts(genesis.alloc, genesisReader(genesis, state), []);
  const addresses = new Map(contracts.map(({ kind, address }) => [kind, address]));
  for (const contract of contracts) {
    const { kind, address, storage } = contract;
    const slots = genesis.alloc.get(address)?.storage;
    if (storage === null || slots === undefined) continue;
    const decoder = await contractOf(kind).loadDecoder();
    const path = [...accountPath(subject, address), "storage"];
    const fix = "Correct the list, and generate the storage again";
    for (const { code, message: problem } of decoder.doubts?.(storage, slots, addresses) ?? [])
      if (isFindingCode(code)) faults.push({ code, path, problem, fix, isPassedOn: true });
    if (decoder.payers && isGasPriced(subject)) checkFunds(contract, decoder.payers(storage), subject);
  }
}

function checkFunds(
  { kind, address: contract }: KnownContract,
  payers: Payers,
  { engines, faults, genesis }: Subject,
): void {
  // Whoever calls a contract, such as the policy owner, pays for what it does.
  const canPay = (address: Address): boolean => {
    const account = genesis.alloc.get(address);
    return account !== undefined && (account.balance > 0n || account.code.length > 0);
  };
  if ("owner" in payers) {
    const { owner } = payers;
    if (!canPay(owner)) faults.push({ ...unfundedOwnerFault(contractOf(kind).name, owner), path: ["alloc"] });
    return;
  }
  const settings = engines.flatMap(({ bft }) => [
    bft.initial,
    ...bft.transitions.map(({ changes }) => changes),
  ]);
  const isExcused =
    !settings.some(({ validatorContract }) => validatorContract === contract) ||
    settings.some(({ blockRewardWei }) => blockRewardWei) ||
    faults.some(({ code }) => code === "NO_FUNDS");
  const fault = unfundedMembersFault(payers.count - payers.members.filter(canPay).length, payers.count);
  if (fault && !isExcused) faults.push({ ...fault, path: ["alloc"] });
}
