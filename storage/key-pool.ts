import { bytesToHex } from "../base/hex";
import { Misfit } from "../input/abi/scalars";
import { fromStored } from "./reader";
import { toKey } from "./scalars";
import { readField } from "./slots";
import { type BytesType, isValueType, type ValueType } from "./types";

export interface Key {
  /** The one spelling under which the entry is shown. */
  readonly name: string;
  readonly hashed: bigint | Uint8Array;
}

/** Texts that may be keys of some mapping, the likeliest first. */
export class KeyPool {
  private readonly texts: string[] = [];
  private readonly known = new Set<string>();
  private readonly byType = new Map<
    ValueType | BytesType,
    { keys: Key[]; names: Set<string>; textsTried: number }
  >();

  add(text: string): void {
    if (this.known.has(text)) return;
    this.known.add(text);
    this.texts.push(text);
  }

  /** The key of this rank among those that suit `type`, if there are that many so far. */
  get(type: ValueType | BytesType, rank: number): Key | undefined {
    let list = this.byType.get(type);
    if (list === undefined) {
      const keys = everyValueOf(type).flatMap((text) => readKeys(type, text));
      list = { keys, names: new Set(keys.map(({ name }) => name)), textsTried: 0 };
      this.byType.set(type, list);
    }
    while (rank >= list.keys.length && list.textsTried < this.texts.length) {
      for (const key of readKeys(type, this.texts[list.textsTried++] ?? "")) {
        if (!list.names.has(key.name)) list.keys.push(key);
        list.names.add(key.name);
      }
    }
    return list.keys[rank];
  }
}

function everyValueOf(type: ValueType | BytesType): string[] {
  if (type.kind === "bool") return ["false", "true"];
  return type.kind === "enum" ? [...(type.names ?? [])] : [];
}

/** The keys of this type that `text` can mean: none or one, or two if the underlying type is unknown. */
export function readKeys(type: ValueType | BytesType, text: string): Key[] {
  const readings =
    type.kind === "opaque" ? [text, `uint${8 * type.size}(${text})`, `bytes${type.size}(${text})`] : [text];
  return readings.flatMap((reading) => {
    const hashed = toKey(type, reading);
    if (hashed instanceof Misfit) return [];
    if (isValueType(type) && typeof hashed === "bigint") return [{ name: nameOf(type, hashed), hashed }];
    return [{ name: type.kind === "string" ? text : bytesToHex(hashed as Uint8Array), hashed }];
  });
}

function nameOf(type: ValueType, word: bigint): string {
  const { kind, size } = type;
  const low = readField(word, 0, size);
  const high = String(fromStored({ ...type, kind: "fixedBytes" }, readField(word, 32 - size, size)));
  if (kind === "fixedBytes") return high;
  if (kind !== "opaque") return String(fromStored(type, low));
  if (word === low) return size === 20 ? `address(${String(fromStored(type, low))})` : String(word);
  const signed = BigInt.asIntN(256, word);
  return signed === BigInt.asIntN(8 * size, word) ? String(signed) : `bytes${size}(${high})`;
}
