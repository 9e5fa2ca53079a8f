/** The allowlist's slots worked out by hand, as a check on both the contract and the storage codec. */
import { concat, keccak256, zeroPadValue } from "ethers";

import { toQuantity, toWord } from "../../base/hex";
import { Allowlist, ALLOWLIST, named } from "./allowlist";
import type { Provider } from "./transactions";

const entrySlot = (key: string, base: number) => keccak256(concat([zeroPadValue(key, 32), toWord(base)]));

export const elementSlot = (base: string, index: number) => toWord(BigInt(keccak256(base)) + BigInt(index));
export const memberSlot = (account: string) => entrySlot(account, 1);
export const ownerSlot = (validator: string) => entrySlot(validator, 2);
/** Where the ConsenSys contract keeps the length of a ballot. */
export const originalBallotSlot = (subject: string) => entrySlot(subject, 4);

export type Storage = Record<string, string>;

/** Slots 0 to 3 for `members`, of which the first have `validators`. */
export function genesisStorage(members: readonly string[], validators: readonly string[]): Storage {
  const storage: Storage = { [toWord(0)]: toWord(validators.length), [toWord(3)]: toWord(members.length) };
  members.forEach((member) => (storage[memberSlot(member)] = toWord(0x01)));
  validators.forEach((validator, index) => {
    storage[elementSlot(toWord(0), index)] = zeroPadValue(validator, 32);
    storage[memberSlot(members[index]!)] = toWord(index * 0x10000 + 0x0101);
    storage[ownerSlot(validator)] = zeroPadValue(members[index]!, 32);
  });
  return storage;
}

let placed = 0;

/** Puts the runtime code and `storage` at a new address, as a genesis file does: no constructor runs. */
export async function predeploy(provider: Provider, storage: Storage): Promise<Allowlist> {
  const address = named(`predeploy:${placed++}`);
  await provider.request({ method: "hardhat_setCode", params: [address, ALLOWLIST.deployedBytecode] });
  for (const [slot, word] of Object.entries(storage)) {
    await provider.request({
      method: "hardhat_setStorageAt",
      params: [address, toQuantity(BigInt(slot)), word],
    });
  }
  return new Allowlist(provider, address);
}

/** The non-zero words in slots 0 to 4, the first `listLength` list entries, and what the mappings hold for `keys`. */
export async function readStorage(
  list: Allowlist,
  keys: Iterable<string>,
  listLength: number,
): Promise<Storage> {
  const slots = [
    ...[0, 1, 2, 3, 4].map((slot) => toWord(slot)),
    ...Array.from({ length: listLength }, (_, index) => elementSlot(toWord(0), index)),
    ...[...keys].flatMap((key) => [memberSlot(key), ownerSlot(key)]),
  ];
  const storage: Storage = {};
  for (const slot of slots) {
    const params = [list.address, slot, "latest"];
    const word = await list.provider.request({ method: "eth_getStorageAt", params });
    if (BigInt(word) !== 0n) storage[slot] = word;
  }
  return storage;
}

const LAST_SEAT_SLOT = toQuantity(7);

/**
 * Gives `seat` to the next member that votes for the first time, as if others had taken the seats before it.
 * This reaches the later pages of a ballot without thousands of transactions.
 */
export async function skipToSeat(list: Allowlist, seat: number): Promise<void> {
  const { provider, address } = list;
  const lastSeat = await provider.request({
    method: "eth_getStorageAt",
    params: [address, LAST_SEAT_SLOT, "latest"],
  });
  if (Number(lastSeat) >= seat) throw new Error(`Seat ${seat} is taken.`);
  await provider.request({
    method: "hardhat_setStorageAt",
    params: [address, LAST_SEAT_SLOT, toWord(seat - 1)],
  });
}
