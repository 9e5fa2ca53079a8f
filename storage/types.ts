/** Solidity's types, as far as storage cares. A struct may reach itself through a mapping or a dynamic array. */

interface Sized {
  /** As Solidity spells it: `uint8`, `struct Vault.Deposit`. */
  readonly label: string;
  /** The whole slots that a value occupies; 1 for a type that can share a slot. */
  readonly slotCount: bigint;
}

/** A type that fits in a word and is packed with its neighbours. */
export interface ValueType extends Sized {
  /**
   * `raw` has no spelling but its bytes: a function pointer or a fixed-point number. `opaque` is a user-defined
   * value type whose underlying type is unknown.
   */
  readonly kind: "uint" | "int" | "bool" | "address" | "fixedBytes" | "enum" | "raw" | "opaque";
  /** In bytes. */
  readonly size: number;
  /** An enum's members, if they are known. */
  readonly names?: readonly string[];
}

export interface BytesType extends Sized {
  readonly kind: "string" | "bytes";
}

export interface ArrayType extends Sized {
  readonly kind: "array";
  readonly element: StorageType;
  /** Absent for a dynamic array. */
  readonly length?: bigint;
}

export interface MappingType extends Sized {
  readonly kind: "mapping";
  readonly key: ValueType | BytesType;
  readonly value: StorageType;
}

export interface StructType extends Sized {
  readonly kind: "struct";
  /** Their slots count from the start of the struct. */
  readonly members: readonly StorageField[];
}

export type StorageType = ValueType | BytesType | ArrayType | MappingType | StructType;

/** Where a value of some type starts. */
export interface Place {
  readonly slot: bigint;
  /** Bytes above the low end of the slot. */
  readonly offset: number;
  readonly type: StorageType;
}

/** A state variable or a member of a struct. */
export interface StorageField extends Place {
  readonly name: string;
}

export function isValueType(type: StorageType): type is ValueType {
  return "size" in type;
}
