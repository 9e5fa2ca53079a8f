import { type Address, parseAddress } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import { INPUT_LIMITS } from "../../base/limits";
import type { OnProgress } from "../../base/progress";
import { spreadsheetDamage } from "../../base/spreadsheet";
import { listNames } from "../../base/suggest";
import { option } from "../../base/terms";
import type { Words } from "../../base/words";
import { isJsonObject, type JsonObject, type JsonPath, type JsonValue } from "../../input/json";
import { readData } from "../../input/read-data";
import * as forms from "../read/forms";

export interface SlotsFile {
  readonly slots: Map<bigint, bigint>;
  /** The accounts of a genesis file, which are likely keys of its contracts' mappings. */
  readonly addresses: readonly Address[];
}

/**
 * Reads one contract's slots from an object of slots, an object with `storage`, or a genesis file.
 * @param address Which account of a genesis; needed if several have storage.
 */
export async function readSlots(file: string, address?: string, onProgress?: OnProgress): Promise<SlotsFile> {
  const { value, lineOf } = await readData(file, onProgress, INPUT_LIMITS.fileBytes);
  const refuse = (path: JsonPath, words: Words): InputError =>
    new InputError("SLOTS_INVALID", { place: `${file}:${lineOf(path)}`, ...words });
  const notSlots = {
    problem: "This is not an object of slots",
    fix: "Give words by slot, the JSON of storage encode, or a genesis file",
  };
  if (!isJsonObject(value)) throw refuse([], notSlots);

  const alloc = isJsonObject(value.alloc) ? value.alloc : undefined;
  if (alloc === undefined && address !== undefined) {
    throw new InputError("SLOTS_INVALID", {
      problem: `${file} has no alloc to find an account in`,
      fix: `Give a genesis file, or leave out ${option("address")}`,
    });
  }
  const account = alloc && chooseAccount(alloc, address, file);
  const path = account === undefined ? [] : ["alloc", account];
  const storageKey = storageKeyOf(account === undefined ? value : alloc?.[account]);
  if (storageKey !== undefined || account !== undefined) path.push(storageKey ?? "storage");
  const storage = path.reduce<JsonValue>(
    (parent, key) => (isJsonObject(parent) ? parent[key] : undefined) ?? {},
    value,
  );
  if (!isJsonObject(storage)) throw refuse(path, notSlots);

  const slots = new Map<bigint, bigint>();
  for (const [key, text] of Object.entries(storage)) {
    const [slot, word] = [key, text].map((part) => parseWord(part, alloc !== undefined));
    const fix = "Write 0x and up to 64 hex digits, in quotes";
    if (slot === undefined) throw refuse([...path, key], { problem: `${quote(key, 20)} is not a slot`, fix });
    if (word === undefined)
      throw refuse([...path, key], { problem: `The value of slot ${key} is not a word`, fix });
    if (slots.has(slot))
      throw refuse([...path, key], {
        problem: `Slot ${key} is given twice, in different spellings`,
        fix: "Keep one",
      });
    slots.set(slot, word);
  }
  return { slots, addresses: Object.keys(alloc ?? {}).flatMap((key) => forms.address.parse(key) ?? []) };
}

/** Besu takes the key in any letter case. */
function storageKeyOf(account: JsonValue | undefined): string | undefined {
  return isJsonObject(account)
    ? Object.keys(account).findLast((key) => key.toLowerCase() === "storage")
    : undefined;
}

/** Without `0x`, a genesis file means hex. Elsewhere "10" could be either, unless it is a full word. */
function parseWord(value: JsonValue, isGenesis: boolean): bigint | undefined {
  const text = typeof value === "object" ? "" : String(value).trim();
  const [, prefix, digits] = /^(0x)?([\da-f]{0,64})$/i.exec(text) ?? [];
  if (digits === undefined || text === "") return undefined;
  const isHex = prefix !== undefined || digits.length === 1 || digits.length === 64 || isGenesis;
  return isHex ? BigInt(`0x0${digits}`) : undefined;
}

function chooseAccount(alloc: JsonObject, address: string | undefined, file: string): string {
  const addressOf = (key: string): Address | undefined => parseAddress(key) ?? forms.address.parse(key);
  const keys = Object.keys(alloc).filter((key) => addressOf(key) !== undefined);
  const withStorage = keys.filter(
    (key) =>
      isJsonObject(alloc[key]) &&
      Object.keys(alloc[key][storageKeyOf(alloc[key]) ?? "storage"] ?? {}).length > 0,
  );
  const choices = `The accounts with storage are: ${listNames(withStorage.map((key) => addressOf(key) ?? key))}.`;
  if (address === undefined) {
    if (withStorage[0] !== undefined && withStorage.length === 1) return withStorage[0];
    throw new InputError("ACCOUNT_AMBIGUOUS", {
      problem: `Choose an account of ${file} with ${option("address")}`,
      fix: choices,
    });
  }
  const wanted = parseAddress(address.trim());
  const damage = spreadsheetDamage(address);
  if (wanted === undefined)
    throw new InputError("ACCOUNT_UNKNOWN", {
      problem: `${option("address")} is not 0x and 40 hex digits`,
      fix: damage ?? choices,
    });
  const [key, repeat] = keys.filter((candidate) => addressOf(candidate) === wanted);
  if (key === undefined)
    throw new InputError("ACCOUNT_UNKNOWN", { problem: `${file} has no account ${wanted}`, fix: choices });
  if (repeat !== undefined)
    throw new InputError("ACCOUNT_AMBIGUOUS", {
      problem: `${file} lists ${wanted} twice`,
      fix: "Keep one of the two",
    });
  return key;
}
