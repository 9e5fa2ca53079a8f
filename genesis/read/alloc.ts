import type { Address } from "../../base/address";
import { quote } from "../../base/errors";
import { hexToBytes } from "../../base/hex";
import type { OnProgress } from "../../base/progress";
import type { JsonObject, JsonPath } from "../../input/json";
import { ENTRIES_PER_REPORT } from "../effort";
import type { GenesisAccount } from "../model";
import type { Fault } from "./faults";
import * as forms from "./forms";
import { object, readValue, repeatedKey, type Section, sectionOf } from "./section";
import { PUBLISHED_SECRET, reportUnknownKeys } from "./unknown-keys";

export interface AllocReading {
  readonly alloc: ReadonlyMap<Address, GenesisAccount>;
  /** Each account's key as the file spells it. */
  readonly accountKeys: ReadonlyMap<Address, string>;
}

const ACCOUNT_KEYS = { known: ["balance", "nonce", "code", "storage", "privateKey"] };
const NO_CODE = new Uint8Array(0);
const NO_STORAGE: ReadonlyMap<bigint, bigint> = new Map();

/** Storage is hex by everybody's habit, so a missing 0x raises no doubt. */
const storageWord: forms.Form<bigint> = { ...forms.hexWord, doubt: undefined };
/** Besu lowers the case of a slot as of any key, so "0X" is good here, though not in a value or an address. */
const storageKey: forms.Form<bigint> = {
  ...storageWord,
  parse: (key) =>
    storageWord.parse(typeof key === "string" && key.startsWith("0X") ? key.toLowerCase() : key),
};

export function readAlloc(root: JsonObject, faults: Fault[], onProgress?: OnProgress): AllocReading {
  const alloc = new Map<Address, GenesisAccount>();
  const accountKeys = new Map<Address, string>();
  for (const key of Object.keys(root).filter((name) => name !== "alloc" && name.toLowerCase() === "alloc")) {
    faults.push({
      code: "KEY_UNKNOWN",
      path: [key],
      problem: "This one key must be in lower case for its accounts to exist",
      fix: 'Write "alloc"',
      repair: { key: "alloc" },
    });
  }

  const form = { ...object, respell: (value: unknown) => (value === null ? {} : undefined) };
  const accounts =
    (root.alloc === undefined ? undefined : readValue(root.alloc, form, ["alloc"], faults)) ?? {};
  const keys = Object.keys(accounts);
  let entries = 0;
  for (const [index, key] of keys.entries()) {
    const onEntry: OnProgress = (done, total) => {
      if (++entries % ENTRIES_PER_REPORT === 0) onProgress?.(index + done / total, keys.length);
    };
    onEntry(0, 1);
    const path = ["alloc", key];
    const address = readValue(key, forms.address, path, faults, "key");
    const section = sectionOf(accounts[key] ?? null, path, faults);
    const account = section && readAccount(section, onEntry);
    if (address === undefined || account === undefined) continue;
    const earlier = accountKeys.get(address);
    if (earlier !== undefined) {
      const problem = `This account is also listed as ${quote(earlier)}`;
      faults.push({ code: "ACCOUNT_REPEATED", path, problem, fix: "Merge the two entries" });
    }
    alloc.set(address, account);
    accountKeys.set(address, key);
  }
  onProgress?.(1, 1);
  return { alloc, accountKeys };
}

function readAccount(account: Section, onSlot: OnProgress): GenesisAccount {
  reportUnknownKeys(account, ACCOUNT_KEYS);
  if (account.has("privateKey")) checkPrivateKey(account);
  const code = account.read("code", forms.bytes);
  const slots = account.read("storage", object);
  return {
    balance: account.read("balance", forms.wei) ?? 0n,
    nonce: account.read("nonce", forms.hexLong) ?? 0n,
    code: code === undefined ? NO_CODE : hexToBytes(code),
    storage: slots ? readStorage(slots, account.pathOf("storage"), account.faults, onSlot) : NO_STORAGE,
  };
}

/** Not read through a form, whose complaint would quote the secret. */
function checkPrivateKey(account: Section): void {
  if (forms.bytes.parse(account.raw("privateKey") ?? null)?.length !== 66) {
    const problem = "A private key here must be 64 hex digits";
    account.report("privateKey", { code: "VALUE_INVALID", problem, fix: "Remove it: it has no effect" });
  }
  account.report("privateKey", PUBLISHED_SECRET);
}

function readStorage(
  slots: JsonObject,
  path: JsonPath,
  faults: Fault[],
  onSlot: OnProgress,
): ReadonlyMap<bigint, bigint> {
  const storage = new Map<bigint, bigint>();
  const keys = Object.keys(slots);
  let firstKeys: Map<bigint | undefined, string> | undefined;
  for (const key of keys) {
    onSlot(storage.size, keys.length);
    // There may be a million, so a path is built only for a fault.
    const raw = slots[key] ?? null;
    const slot = storageKey.parse(key) ?? readValue(key, storageKey, [...path, key], faults, "key");
    const value = storageWord.parse(raw) ?? readValue(raw, storageWord, [...path, key], faults) ?? 0n;
    if (slot === undefined) continue;
    const earlierValue = storage.get(slot);
    if (earlierValue !== undefined) {
      firstKeys ??= new Map(keys.toReversed().map((name) => [storageKey.parse(name), name]));
      faults.push(repeatedSlot(path, key, firstKeys.get(slot) ?? key, earlierValue === value));
    }
    storage.set(slot, value);
  }
  for (const [slot, value] of storage) if (value === 0n) storage.delete(slot);
  return storage;
}

function repeatedSlot(storagePath: JsonPath, key: string, earlier: string, isSameValue: boolean): Fault {
  const path = [...storagePath, key];
  // Besu lowers the case of keys first, which merges these two before it can object.
  if (earlier.toLowerCase() === key.toLowerCase()) return repeatedKey(path, earlier);
  return {
    code: "SLOT_REPEATED",
    path,
    problem: `This slot is also listed as ${quote(earlier)}`,
    fix: "Remove one of them",
    repair: isSameValue ? "remove" : undefined,
  };
}
