import { InputError, quote } from "../base/errors";
import type { StorageField, StorageType, ValueType } from "./types";

/** A contract's state variables, in the compiler's order. */
export interface StorageLayout {
  readonly variables: readonly StorageField[];
}

type Json = Readonly<Record<string, unknown>>;

/** Checks solc's `storageLayout` and links its types. */
export function parseStorageLayout(json: unknown): StorageLayout {
  const layout = objectAt(json, "the layout");
  return {
    variables: new TypeTable(objectAt(layout.types ?? {}, "types")).fields(layout.storage, "storage"),
  };
}

class TypeTable {
  private readonly linked = new Map<string, StorageType>();

  constructor(private readonly types: Json) {}

  fields(json: unknown, path: string): StorageField[] {
    if (!Array.isArray(json)) throw damaged(path, "is not a list");
    return json.map((item, index) => {
      const at = `${path}[${index}]`;
      const field = objectAt(item, at);
      return {
        name: textAt(field.label, `${at}.label`),
        slot: integerAt(field.slot, `${at}.slot`),
        offset: Number(integerAt(field.offset, `${at}.offset`)),
        type: this.type(textAt(field.type, `${at}.type`)),
      };
    });
  }

  private type(id: string): StorageType {
    const known = this.linked.get(id);
    if (known !== undefined) return known;
    // Registered before it is filled in, because a struct may lead back to itself.
    const type = {} as StorageType;
    this.linked.set(id, type);
    return Object.assign(type, this.describe(id));
  }

  private describe(id: string): StorageType {
    const at = `types[${quote(id)}]`;
    const json = objectAt(this.types[id], at);
    const label = textAt(json.label, `${at}.label`);
    const size = integerAt(json.numberOfBytes, `${at}.numberOfBytes`);
    const common = { label, slotCount: (size + 31n) / 32n };
    const part = (name: string): StorageType => this.type(textAt(json[name], `${at}.${name}`));

    if (json.encoding === "mapping") {
      return { ...common, kind: "mapping", key: part("key") as ValueType, value: part("value") };
    }
    if (json.encoding === "bytes") return { ...common, kind: label === "string" ? "string" : "bytes" };
    if (json.base !== undefined) {
      const length = /\[(\d+)\]$/.exec(label)?.[1];
      return { ...common, kind: "array", element: part("base"), ...(length && { length: BigInt(length) }) };
    }
    if (json.members !== undefined) {
      return { ...common, kind: "struct", members: this.fields(json.members, `${at}.members`) };
    }
    return { ...common, kind: valueKind(id), size: Number(size) };
  }
}

function valueKind(id: string): ValueType["kind"] {
  if (/^t_(address|contract)/.test(id)) return "address";
  if (id.startsWith("t_bytes")) return "fixedBytes";
  return (
    (["uint", "int", "bool", "enum", "function"] as const).find((kind) => id.startsWith(`t_${kind}`)) ??
    "opaque"
  );
}

function objectAt(json: unknown, path: string): Json {
  if (typeof json !== "object" || json === null) throw damaged(path, "is not an object");
  return json as Json;
}

function textAt(json: unknown, path: string): string {
  if (typeof json !== "string") throw damaged(path, "is not text");
  return json;
}

function integerAt(json: unknown, path: string): bigint {
  if (!/^\d+$/.test(String(json))) throw damaged(path, "is not a whole number");
  return BigInt(String(json));
}

function damaged(path: string, fault: string): InputError {
  return new InputError(
    "LAYOUT_INVALID",
    `In the storage layout, ${path} ${fault}. Use the compiler's output unchanged.`,
  );
}
