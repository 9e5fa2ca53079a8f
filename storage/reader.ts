/** Reads values out of slots, and keeps account of the bits that no value has claimed. */
import { isUtf8 } from "node:buffer";

import { bytesToHex, type Hex } from "../base/hex";
import { elementPlace, elementsPerSlot, arraySlotCount, memberPlace } from "./places";
import {
  addSlots,
  bytesToWords,
  dataSlot,
  readBytesHead,
  readField,
  wordsToBytes,
  writeField,
} from "./slots";
import {
  type ArrayType,
  type BytesType,
  isValueType,
  type MappingType,
  type Place,
  type StorageType,
  type ValueType,
} from "./types";

/** In the forms that `encodeStorage` takes. `null` stands for bits that are no value of their type. */
export type StorageValue = null | boolean | bigint | string | StorageValue[] | StorageValues;

export interface StorageValues {
  [name: string]: StorageValue;
}

export interface ReadListener {
  onValue(value: bigint | string): void;
  /** A mapping does not list its keys, so `entries` is left empty for the listener to fill. */
  onMapping(slot: bigint, type: MappingType, entries: StorageValues, depth: number): void;
}

/** A stretch of slots is read in full up to this size, and beyond it only if one slot in eight is used. */
const ALWAYS_READ_SLOTS = 1024n;
/** A struct that holds a list of itself can be nested deeper than the call stack. */
const MAX_DEPTH = 200;

export class SlotReader {
  /** The non-zero bits that no value has claimed yet. */
  readonly unclaimed: Map<bigint, bigint>;
  /** How many places were read: the measure of a search's effort. */
  readCount = 0;
  private readonly sortedSlots: bigint[];

  constructor(private readonly slots: ReadonlyMap<bigint, bigint>) {
    this.unclaimed = new Map([...slots].filter(([, word]) => word !== 0n));
    this.sortedSlots = [...this.unclaimed.keys()].sort((a, b) => (a < b ? -1 : 1));
  }

  /** How many of the `count` slots from `start` on are not zero. */
  countUsed(start: bigint, count: bigint): number {
    return this.rankOf(start + count) - this.rankOf(start);
  }

  read({ slot, offset, type }: Place, listener: ReadListener, depth: number): StorageValue {
    this.readCount++;
    if (depth > MAX_DEPTH) return null;
    if (isValueType(type)) {
      const value = fromStored(type, readField(this.word(slot), offset, type.size));
      if (value !== null) this.claim(slot, offset, type.size);
      if (value !== null && typeof value !== "boolean") listener.onValue(value);
      return value;
    }
    if (type.kind === "struct") {
      return Object.fromEntries(
        type.members.map((member) => [
          member.name,
          this.read(memberPlace(slot, member), listener, depth + 1),
        ]),
      );
    }
    if (type.kind === "array") return this.readArray(slot, type, listener, depth + 1);
    if (type.kind !== "mapping") return this.readBytes(slot, type, listener);
    const entries: StorageValues = {};
    listener.onMapping(slot, type, entries, depth + 1);
    return entries;
  }

  private readArray(
    slot: bigint,
    { element, length: fixedLength }: ArrayType,
    listener: ReadListener,
    depth: number,
  ): StorageValue {
    const length = fixedLength ?? this.word(slot);
    if (length === 0n) return [];
    if (fixedLength === undefined) this.claim(slot);
    listener.onValue(length);
    const start = fixedLength === undefined ? dataSlot(slot) : slot;
    const slotCount = arraySlotCount(element, length);
    const readElement = (index: bigint | number): StorageValue =>
      this.read(elementPlace(start, element, BigInt(index)), listener, depth);
    if (this.isWorthReading(start, slotCount))
      return Array.from({ length: Number(length) }, (_, index) => readElement(index));

    // An element may hold nothing but mappings, and so show in no slot of the array. The first ones are tried.
    const blindCount = holdsMapping(element) ? ALWAYS_READ_SLOTS / element.slotCount + 1n : 0n;
    const indexes = new Set(Array.from({ length: Number(blindCount) }, (_, index) => BigInt(index)));
    const perSlot = elementsPerSlot(element);
    for (const used of this.sortedSlots.slice(this.rankOf(start), this.rankOf(start + slotCount))) {
      for (let within = 0n; within < perSlot; within++)
        indexes.add(((used - start) / element.slotCount) * perSlot + within);
    }
    const items = [...indexes]
      .filter((index) => index < length)
      .map((index) => [String(index), readElement(index)] as const);
    return { length, items: Object.fromEntries(items) };
  }

  private readBytes(slot: bigint, type: BytesType, listener: ReadListener): StorageValue {
    const head = this.word(slot);
    const count = readBytesHead(head)?.dataWordCount;
    const start = count ? dataSlot(slot) : 0n;
    if (count === undefined || !this.isWorthReading(start, count)) return null;
    this.readCount += Number(count);
    const data = Array.from({ length: Number(count) }, (_, index) => this.word(addSlots(start, index)));
    const bytes = wordsToBytes(head, data);
    // Bits beyond the length belong to no value, and stay unclaimed.
    const clean = bytesToWords(bytes);
    if (clean.head === head) this.claim(slot);
    clean.data.forEach((word, index) => word === data[index] && this.claim(addSlots(start, index)));

    if (type.kind === "string" && !isUtf8(bytes)) return { hex: bytesToHex(bytes) };
    const text = type.kind === "string" ? Buffer.from(bytes).toString() : bytesToHex(bytes);
    listener.onValue(text);
    return text;
  }

  private isWorthReading(start: bigint, count: bigint): boolean {
    return count <= ALWAYS_READ_SLOTS || count <= 8 * this.countUsed(start, count);
  }

  private word(slot: bigint): bigint {
    return this.slots.get(slot) ?? 0n;
  }

  private claim(slot: bigint, offset = 0, size = 32): void {
    const word = this.unclaimed.get(slot);
    if (word === undefined) return;
    const rest = writeField(word, offset, size, 0n);
    if (rest === 0n) this.unclaimed.delete(slot);
    else this.unclaimed.set(slot, rest);
  }

  /** How many used slots lie below `slot`. */
  private rankOf(slot: bigint): number {
    let [low, high] = [0, this.sortedSlots.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.sortedSlots[middle] ?? slot) < slot) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** The value that the bits of a field stand for. */
export function fromStored({ kind, size, names }: ValueType, bits: bigint): null | boolean | bigint | string {
  if (kind === "uint") return bits;
  if (kind === "int") return BigInt.asIntN(8 * size, bits);
  if (kind === "bool") return bits > 1n ? null : bits === 1n;
  if (kind === "enum") return names === undefined ? bits : (names[Number(bits)] ?? null);
  return `0x${bits.toString(16).padStart(2 * size, "0")}` satisfies Hex;
}

/** Whether a value can have content while all of its own slots are zero. */
export function holdsMapping(type: StorageType): boolean {
  if (type.kind === "struct") return type.members.some((member) => holdsMapping(member.type));
  return (
    type.kind === "mapping" ||
    (type.kind === "array" && type.length !== undefined && holdsMapping(type.element))
  );
}
