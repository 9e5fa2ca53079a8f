/** A contract's values as people type them, and as they are shown. */
import type { ParamType } from "ethers/abi";

import type { Hex } from "../../base/hex";
import { readArgument } from "../../input/abi/arguments";
import { wordsCursor } from "../../input/document/cursor";
import { ownFunctions } from "../../sets/functions";
import { joined } from "../../sets/registry/state";

export function parseArgument(type: ParamType, text: string, name: string): unknown {
  const word = wordsCursor(text, () => `<${name}>`);
  // No count of our contracts is that long, and a key in the wrong place would be published.
  if (type.type.startsWith("uint") && text.length >= 64)
    word.refuse("BAD_ARGUMENT", {
      problem: "This is too long for a count, and may be a key",
      fix: "Check the order of the arguments",
    });
  return readArgument(type, word, { ...ownFunctions(undefined), knowsOnlyAccounts: true });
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
