/** A call's arguments, from values as people write them to what the ABI coder takes. */
import type { ParamType } from "ethers/abi";

import type { Address } from "../../base/address";
import { countOf } from "../../base/count";
import { InputError } from "../../base/errors";
import { bytesToHex, type Hex } from "../../base/hex";
import { type BlsKind, parseBls } from "../../input/bls-text";
import { isJsonObject } from "../../input/json";
import { Misfit, toBytes, toStored } from "../../storage/scalars";
import { elementaryType } from "../../storage/type-table";
import { isValueType } from "../../storage/types";
import type { Field } from "./field";

/** @param parameter Its name in the ABI, which may be empty. */
type AddressReader = (field: Field, parameter: string) => Address;

/** The registry splits a key and a proof into words. People have them whole. */
const BLS_TUPLES: Readonly<Partial<Record<string, BlsKind>>> = {
  "(bytes32,bytes32,bytes32)": "public",
  "(bytes32,bytes16)": "pop",
};

/** A function's arguments or a struct's members: in order, or by name. */
export function readValues(field: Field, types: readonly ParamType[], readAddress: AddressReader): unknown[] {
  if (isJsonObject(field.value) && types.length > 0 && types.every(({ name }) => name !== "")) {
    const members = field.members(types.map(({ name }) => name));
    return types.map((type) => readValue(members[type.name] ?? field, type, readAddress));
  }
  const isNone = (field.value ?? null) === null;
  const items = isNone ? [] : Array.isArray(field.value) ? field.items("a list") : [field];
  if (items.length !== types.length) {
    const list = types.map((type) => `${type.format()} ${type.name}`.trim()).join(", ");
    const wanted = types.length === 0 ? "none" : `${types.length}: ${list}`;
    field.refuse("BAD_ARGUMENT", {
      problem: `This has ${countOf(items.length, "value")}`,
      fix: `Give ${wanted}`,
    });
    return [];
  }
  return types.map((type, index) => readValue(items[index] ?? field, type, readAddress));
}

function readValue(field: Field, type: ParamType, readAddress: AddressReader): unknown {
  if (type.isArray()) {
    const items = field.items(`a list of ${type.arrayChildren.format()}`);
    if (type.arrayLength >= 0 && items.length !== type.arrayLength) {
      field.refuse("BAD_ARGUMENT", {
        problem: `This has ${countOf(items.length, "value")}`,
        fix: `Give ${type.arrayLength}`,
      });
    }
    return items.map((item) => readValue(item, type.arrayChildren, readAddress));
  }
  if (type.isTuple()) {
    const kind = BLS_TUPLES[type.format()];
    return kind && typeof field.value === "string"
      ? readBlsWords(field, kind)
      : readValues(field, type.components, readAddress);
  }
  return type.type === "address" ? readAddress(field, type.name) : readScalar(field, type.type);
}

function readScalar(field: Field, typeName: string): unknown {
  const type = elementaryType(typeName);
  let value: bigint | Uint8Array | Misfit = new Misfit(
    () => `A ${typeName} cannot be written here. Give data.`,
  );
  if (type !== undefined && isValueType(type)) value = toStored(type, field.value);
  else if (type?.kind === "string" || type?.kind === "bytes")
    value = toBytes(type, field.value, field.warn.bind(field));

  if (value instanceof Misfit) field.refuse("BAD_ARGUMENT", { problem: value.explain() });
  else if (typeof value !== "bigint")
    return typeName === "string" ? Buffer.from(value).toString() : bytesToHex(value);
  else if (type?.kind === "fixedBytes") return `0x${value.toString(16).padStart(2 * type.size, "0")}`;
  return type?.kind === "bool" ? value === 1n : value;
}

function readBlsWords(field: Field, kind: BlsKind): Hex[] {
  try {
    const words =
      parseBls(kind, field.text())
        .slice(2)
        .match(/.{1,64}/g) ?? [];
    return words.map((word): Hex => `0x${word}`);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    field.refuse(error.code, { problem: error.message });
    return [];
  }
}
