import { InputError, printable, quote } from "../base/errors";
import { INPUT_LIMITS } from "../base/limits";
import { isJsonObject, type JsonObject } from "../input/json";
import { arraySlotCount } from "./places";
import { isValueType, type StorageField, type StorageType, type ValueType } from "./types";

/**
 * Links the `types` of a layout. It also reads OpenZeppelin's dialect, which leaves a type's parts to its id, may
 * leave slots and sizes out, and adds an enum's `members` and a value type's `underlying`.
 */
export class TypeTable {
  private readonly linked = new Map<string, StorageType>();
  private readonly open = new Set<string>();
  /** What lies behind a hash is linked last, because a struct may lead back to itself there. */
  private readonly deferred: (() => void)[] = [];

  constructor(private readonly types: JsonObject) {}

  /** The fields that `json` lists, with every type that they reach. */
  link(json: unknown, path: string): StorageField[] {
    const fields = this.fields(json, path);
    while (this.deferred.length > 0) this.deferred.pop()?.();
    return fields;
  }

  private fields(json: unknown, path: string): StorageField[] {
    if (!Array.isArray(json)) throw damaged(path, "is not a list");
    let end = 0n;
    return json.map((item, index) => {
      const at = `${path}[${index}]`;
      const field = objectAt(item, at);
      const type = this.type(textAt(field.type, `${at}.type`));
      const size = isValueType(type) ? BigInt(type.size) : 32n * type.slotCount;
      // Positions count bytes from the start of slot 0. What does not fit in the rest of a slot takes the next.
      const packed = (end % 32n) + size > 32n ? ((end + 31n) / 32n) * 32n : end;
      const slot = field.slot === undefined ? packed / 32n : integerAt(field.slot, `${at}.slot`);
      const offset = field.slot === undefined ? packed % 32n : integerAt(field.offset ?? 0, `${at}.offset`);
      if (offset > 0n && offset + size > 32n) throw damaged(at, "does not fit in its slot");
      end = 32n * slot + offset + size;
      return { name: printable(textAt(field.label, `${at}.label`)), slot, offset: Number(offset), type };
    });
  }

  private type(id: string): StorageType {
    let type = this.linked.get(id);
    if (type === undefined) {
      if (this.open.has(id) || this.open.size > INPUT_LIMITS.storageTypeDepth)
        throw damaged(pathOf(id), "is nested without end");
      this.open.add(id);
      type = this.describe(id);
      this.open.delete(id);
      this.linked.set(id, type);
    }
    return type;
  }

  private describe(id: string): StorageType {
    const at = pathOf(id);
    const elementary = elementaryType(id.replace(/^t_/, ""));
    // OpenZeppelin's tools leave out types that only a mapping's key uses.
    if (elementary !== undefined && !Object.hasOwn(this.types, id)) return elementary;
    const json = objectAt(this.types[id], at);
    const label = printable(textAt(json.label, `${at}.label`));
    if (elementary !== undefined) return { ...elementary, label };

    if (id.startsWith("t_mapping")) {
      const [, keyId, valueId] = /^t_mapping\(([^,]+),(.+)\)$/.exec(id) ?? [];
      const key = this.type(textAt(json.key ?? keyId, `${at}.key`));
      if (key.kind === "array" || key.kind === "mapping" || key.kind === "struct")
        throw damaged(at, "has an impossible key");
      return this.withDeferred(
        { kind: "mapping", label, slotCount: 1n, key } as const,
        "value",
        textAt(json.value ?? valueId, `${at}.value`),
      );
    }
    if (id.startsWith("t_array")) {
      const [, baseId, length] = /^t_array\((.+)\)(dyn|\d+)_storage/.exec(id) ?? [];
      if (length === undefined) throw damaged(at, "has no length");
      const elementId = textAt(json.base ?? baseId, `${at}.base`);
      if (length === "dyn")
        return this.withDeferred({ kind: "array", label, slotCount: 1n } as const, "element", elementId);
      const element = this.type(elementId);
      return {
        kind: "array",
        label,
        slotCount: arraySlotCount(element, BigInt(length)),
        element,
        length: BigInt(length),
      };
    }
    if (id.startsWith("t_struct")) {
      const members = this.fields(json.members, `${at}.members`);
      const slotCount = members.reduce(
        (most, { slot, type }) => (slot + type.slotCount > most ? slot + type.slotCount : most),
        1n,
      );
      return { kind: "struct", label, slotCount, members };
    }
    return { ...this.describeValue(id, json), label, slotCount: 1n };
  }

  private describeValue(id: string, json: JsonObject): Pick<ValueType, "kind" | "size" | "names"> {
    const at = pathOf(id);
    if (id.startsWith("t_contract")) return { kind: "address", size: 20 };
    if (id.startsWith("t_function"))
      return { kind: "raw", size: id.startsWith("t_function_internal") ? 8 : 24 };
    if (typeof json.underlying === "string") {
      const underlying = this.type(json.underlying);
      if (isValueType(underlying)) return underlying;
    }
    const isEnum = id.startsWith("t_enum");
    if (!isEnum && !id.startsWith("t_userDefinedValueType")) throw damaged(at, "is not a type of Solidity");
    const size = Number(integerAt(json.numberOfBytes ?? (isEnum ? 1 : undefined), `${at}.numberOfBytes`));
    if (size < 1 || size > 32) throw damaged(`${at}.numberOfBytes`, "is not from 1 to 32");
    if (!isEnum) return { kind: "opaque", size };
    if (!Array.isArray(json.members)) return { kind: "enum", size };
    return {
      kind: "enum",
      size,
      names: json.members.map((name) => printable(textAt(name, `${at}.members`))),
    };
  }

  private withDeferred<Type extends object, Part extends string>(
    type: Type,
    part: Part,
    id: string,
  ): Type & Record<Part, StorageType> {
    this.deferred.push(() => Object.assign(type, { [part]: this.type(id) }));
    return type as Type & Record<Part, StorageType>;
  }
}

/** The built-in type of this name, which may carry a suffix as in `string_memory_ptr`. */
export function elementaryType(name: string): StorageType | undefined {
  const [, family, digits] = /^(bool|address|string|bytes|u?int|u?fixed)(\d*)(x\d+|_\w+)?$/.exec(name) ?? [];
  const common = { label: name.replace(/_\w+$/, ""), slotCount: 1n };
  if (family === undefined) return undefined;
  if (family === "bool") return { ...common, kind: "bool", size: 1 };
  if (family === "address") return { ...common, kind: "address", size: 20 };
  if (family === "string" || (family === "bytes" && digits === "")) return { ...common, kind: family };
  const size = family === "bytes" ? Number(digits) : Number(digits) / 8;
  if (!Number.isInteger(size) || size < 1 || size > 32) return undefined;
  if (family === "uint" || family === "int") return { ...common, kind: family, size };
  return { ...common, kind: family === "bytes" ? "fixedBytes" : "raw", size };
}

export function objectAt(json: unknown, path: string): JsonObject {
  if (!isJsonObject(json)) throw damaged(path, json === undefined ? "is missing" : "is not an object");
  return json;
}

function textAt(json: unknown, path: string): string {
  if (typeof json !== "string") throw damaged(path, json === undefined ? "is missing" : "is not text");
  return json;
}

function integerAt(json: unknown, path: string): bigint {
  const text =
    typeof json === "string" || typeof json === "bigint" || Number.isSafeInteger(json) ? String(json) : "";
  if (!/^(\d{1,78}|0x[\da-f]{1,64})$/i.test(text) || BigInt(text) >= 2n ** 256n) {
    throw damaged(path, "is not an exact whole number of 256 bits");
  }
  return BigInt(text);
}

function pathOf(id: string): string {
  return `types[${quote(id)}]`;
}

function damaged(path: string, fault: string): InputError {
  return new InputError("LAYOUT_INVALID", {
    problem: `In the storage layout, ${path} ${fault}`,
    fix: "Use the compiler's output unchanged",
  });
}
