/** A contract's values as people type them, and as they are shown. */
import type { ParamType } from "ethers/abi";

import { InputError } from "../../base/errors";
import { type Hex, isHex } from "../../base/hex";
import { parseBls } from "../../input/bls-text";
import { parseWholeNumber } from "../../input/units";
import { joined } from "../../sets/registry/state";
import { parseAddressFlag } from "../options/values";

const BOOLEANS = new Map([
  ...["true", "yes", "1"].map((word) => [word, true] as const),
  ...["false", "no", "0"].map((word) => [word, false] as const),
]);

/** No message repeats a long value, since it could be a secret in the wrong place. */
export async function parseArgument(
  { type, components }: ParamType,
  text: string,
  name: string,
): Promise<unknown> {
  const refuse = (wanted: string): InputError =>
    new InputError("BAD_ARGUMENT", { problem: `<${name}> must be ${wanted}` });
  if (type === "string") return text;
  if (type === "address") return parseAddressFlag(text, `<${name}>`);
  if (components) return splitWords(parseBls(components.length === 3 ? "public" : "pop", text));
  if (type === "bool") {
    const value = BOOLEANS.get(text.toLowerCase());
    if (value === undefined) throw refuse("true or false");
    return value;
  }
  const size = Number(/\d*$/.exec(type)?.[0]) || undefined;
  if (type.startsWith("bytes")) {
    const hex = `0x${text.trim().replace(/^0x/i, "")}`;
    if (!isHex(hex, size)) throw refuse(size ? `${2 * size} hex digits` : "hex digits, two for each byte");
    return hex;
  }
  const value = text.length < 64 ? parseWholeNumber(text, `<${name}>`) : undefined;
  if (value === undefined || value >= 2n ** BigInt(size ?? 256))
    throw refuse(`a whole number below 2^${size ?? 256}`);
  return value;
}

/** Structs become objects, BLS keys and proofs one hex string, and numbers that a double can hold numbers. */
function plainValue({ type, components, arrayChildren }: ParamType, value: unknown): unknown {
  if (arrayChildren) return Array.from(value as unknown[], (item) => plainValue(arrayChildren, item));
  if (components?.every((part) => part.type.startsWith("bytes"))) return joined(value as Hex[]);
  if (components) return plainValues(components, value as unknown[]);
  if (typeof value === "bigint") return value <= Number.MAX_SAFE_INTEGER ? Number(value) : value;
  return type === "address" ? String(value).toLowerCase() : value;
}

export function plainValues(types: readonly ParamType[], values: readonly unknown[]): unknown {
  const plain = types.map((type, index) => plainValue(type, values[index]));
  if (types.length === 1) return plain[0];
  return types.every(({ name }) => name !== "")
    ? Object.fromEntries(types.map(({ name }, index) => [name, plain[index]]))
    : plain;
}

/** The registry takes a key or a proof in pieces of 32 bytes. */
function splitWords(hex: Hex): Hex[] {
  return (hex.slice(2).match(/.{1,64}/g) ?? []).map((digits): Hex => `0x${digits}`);
}
