/** What a run changed, and the edits that put it into the user's file. */
import type { Address } from "../../base/address";
import { bytesToHex, type Hex, toQuantity, toWord } from "../../base/hex";
import type { AccountState, Storage, WorldState } from "../../evm/world-state";
import { isJsonObject, type JsonObject, type JsonPath, type JsonValue } from "../../input/json";
import type { JsonEdit } from "../../input/json-edit";
import { hexWord } from "../read/forms";
import { Section } from "../read/section";
import { isTaken } from "./run";

export interface AccountChange {
  readonly address: Address;
  readonly before: AccountState;
  readonly after: AccountState;
}

/** In address order. An account that was only touched, and is still empty, has not changed. */
export function changesBetween(before: WorldState, after: WorldState): AccountChange[] {
  const addresses = new Set<Address>();
  for (const state of [before, after])
    for (const [address] of state.accounts.entries()) addresses.add(address);
  return [...addresses]
    .map((address) => ({ address, before: before.account(address), after: after.account(address) }))
    .filter((change) => change.before.balance !== change.after.balance || changesContract(change))
    .sort((one, other) => (one.address < other.address ? -1 : 1));
}

/** Whether more than the balance differs. */
export function changesContract(change: AccountChange): boolean {
  const { before, after } = change;
  const isSameStorage = before.storage === after.storage || before.storage.root() === after.storage.root();
  return before.nonce !== after.nonce || changesCode(change) || !isSameStorage;
}

export function changesCode({ before, after }: AccountChange): boolean {
  return Buffer.compare(before.code.hash, after.code.hash) !== 0;
}

export function isRemoval({ after }: AccountChange): boolean {
  return after.balance === 0n && !isTaken(after);
}

/** `state` with these changes and no others. */
export function applyChanges(state: WorldState, changes: readonly AccountChange[]): WorldState {
  return changes.reduce(
    (next, change) =>
      isRemoval(change) ? next.without(change.address) : next.withAccount(change.address, change.after),
    state,
  );
}

/**
 * Only what differs is edited, under the keys as the file spells them.
 * @param entry What stands at `path` now.
 */
export function editsFor(change: AccountChange, path: JsonPath, entry: JsonValue | undefined): JsonEdit[] {
  if (isRemoval(change)) return [{ path, remove: true }];
  const { before, after } = change;
  const account = new Section(isJsonObject(entry) ? entry : {}, path, []);
  const edits: JsonEdit[] = [];
  const set = (name: string, value: JsonValue): void =>
    void edits.push({ path: account.pathOf(name), value });
  // GoQuorum insists on a balance in every entry.
  if (after.balance !== before.balance || entry === undefined) set("balance", toQuantity(after.balance));
  if (after.nonce !== before.nonce) set("nonce", toQuantity(after.nonce));
  if (changesCode(change)) set("code", bytesToHex(after.code.bytes));
  if (before.storage.root() === after.storage.root()) return edits;

  const listed = account.raw("storage");
  const keys = new Map(
    Object.keys(isJsonObject(listed) ? listed : {}).map((key) => [toWord(hexWord.parse(key) ?? 0n), key]),
  );
  const slots = slotsOf(after.storage);
  if (![...keys.keys()].some((slot) => slot in slots))
    return [...edits, { path: account.pathOf("storage"), value: slots }];
  const pathOf = (slot: Hex): JsonPath => [...account.pathOf("storage"), keys.get(slot) ?? slot];
  for (const [slot] of before.storage.entries())
    if (!(slot in slots)) edits.push({ path: pathOf(slot), remove: true });
  for (const [slot, value] of sortedEntries(after.storage))
    if (before.storage.get(slot) !== value) edits.push({ path: pathOf(slot), value: toWord(value) });
  return edits;
}

function slotsOf(storage: Storage): JsonObject {
  return Object.fromEntries(sortedEntries(storage).map(([slot, value]) => [slot, toWord(value)]));
}

function sortedEntries(storage: Storage): [Hex, bigint][] {
  return [...storage.entries()].sort(([one], [other]) => (one < other ? -1 : 1));
}
