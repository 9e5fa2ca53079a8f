import { InputError } from "../base/errors";
import { type Hex, hexToBytes, isHex, toWord } from "../base/hex";
import type { StorageLayout } from "./layout";
import { elementPlace, memberPlace } from "./places";
import { addSlots, bytesToWords, dataSlot, mappingSlot, writeField } from "./slots";
import { type BytesType, isValueType, type Place, type StorageField, type ValueType } from "./types";

/**
 * The non-zero slots of a contract whose variables hold `values`, by name. Variables come in the layout's order, an
 * array's length before its elements, and a mapping's entries (an object or a `Map`) in the order given.
 * @example encodeStorage(layout, { owner: "0x5b38…", balances: { "0xab84…": 10n ** 18n } })
 */
export function encodeStorage(layout: StorageLayout, values: unknown): Map<bigint, bigint> {
  const slots = new Map<bigint, bigint>();

  function store(slot: bigint, word: bigint): void {
    if (word !== 0n) slots.set(slot, word);
  }

  function writeFields(start: bigint, fields: readonly StorageField[], value: unknown, path: string): void {
    const given = new Map(entriesOf(value, path));
    for (const name of given.keys()) {
      if (!fields.some((field) => field.name === name))
        throw misfit(`${path}${String(name)}`, "a known name");
    }
    for (const field of fields.filter(({ name }) => given.has(name))) {
      write(memberPlace(start, field), given.get(field.name), `${path}${field.name}`);
    }
  }

  function write({ slot, offset, type }: Place, value: unknown, path: string): void {
    if (isValueType(type)) {
      store(slot, writeField(slots.get(slot) ?? 0n, offset, type.size, toInteger(type, value, path)));
    } else if (type.kind === "struct") {
      writeFields(slot, type.members, value, `${path}.`);
    } else if (type.kind === "mapping") {
      for (const [key, entry] of entriesOf(value, path)) {
        const place = { slot: mappingSlot(slot, toKey(type.key, key, path)), offset: 0, type: type.value };
        write(place, entry, `${path}[${String(key)}]`);
      }
    } else if (type.kind === "array") {
      if (!Array.isArray(value) || value.length > (type.length ?? Infinity)) throw misfit(path, type.label);
      if (type.length === undefined) store(slot, BigInt(value.length));
      const start = type.length === undefined ? dataSlot(slot) : slot;
      value.forEach((item, index) =>
        write(elementPlace(start, type.element, BigInt(index)), item, `${path}[${index}]`),
      );
    } else {
      const { head, data } = bytesToWords(toBytes(type, value, path));
      store(slot, head);
      data.forEach((word, index) => store(addSlots(dataSlot(slot), index), word));
    }
  }

  writeFields(0n, layout.variables, values, "");
  return slots;
}

/** Slots as a genesis file holds them: `0x`, lower case and full width. */
export function storageToJson(slots: ReadonlyMap<bigint, bigint>): Record<Hex, Hex> {
  const json: Record<Hex, Hex> = {};
  for (const [slot, word] of slots) json[toWord(slot)] = toWord(word);
  return json;
}

function entriesOf(value: unknown, path: string): [unknown, unknown][] {
  if (typeof value !== "object" || value === null) throw misfit(path, "an object");
  return value instanceof Map ? [...(value as Map<unknown, unknown>)] : Object.entries(value);
}

function toInteger(type: ValueType, value: unknown, path: string): bigint {
  const text = typeof value === "boolean" ? String(Number(value)) : String(value);
  if (!/^(-?\d+|0x[0-9a-f]+)$/i.test(text)) throw misfit(path, type.label);
  const integer = BigInt(text);
  const fitted =
    type.kind === "int" ? BigInt.asIntN(8 * type.size, integer) : BigInt.asUintN(8 * type.size, integer);
  if (fitted !== integer) throw misfit(path, type.label);
  return integer;
}

function toBytes(type: BytesType, value: unknown, path: string): Uint8Array {
  if (type.kind === "string" && typeof value === "string") return Buffer.from(value);
  if (isHex(value)) return hexToBytes(value);
  throw misfit(path, type.label);
}

function toKey(type: ValueType | BytesType, key: unknown, path: string): bigint | Uint8Array {
  if (!isValueType(type)) return toBytes(type, key, path);
  const integer = toInteger(type, key, path);
  return type.kind === "fixedBytes" ? integer << BigInt(8 * (32 - type.size)) : BigInt.asUintN(256, integer);
}

function misfit(path: string, expected: string): InputError {
  return new InputError("STORAGE_VALUE_INVALID", `${path} must be ${expected}.`);
}
