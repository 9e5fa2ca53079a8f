/** The spellings that GoQuorum inherits from geth, where they differ from Besu's. */
import type { Address } from "../../base/address";
import * as besu from "../read/forms";

/** Hex only with its prefix, and never octal. A bare integer is taken too: it can mean only one thing. */
function integer(bits: number): besu.Form<bigint> {
  return {
    expected: `an integer below 2^${bits}, in decimal or as "0x…"`,
    parse(value) {
      const isText = typeof value === "string" || typeof value === "bigint" || Number.isSafeInteger(value);
      const text = isText ? (value as string | bigint | number).toString() : undefined;
      if (text === undefined || !/^(0x[0-9a-f]{1,200}|\d{0,200})$/i.test(text)) return undefined;
      return BigInt(text) >> BigInt(bits) === 0n ? BigInt(text) : undefined;
    },
  };
}

export const uint64 = integer(64);
export const uint256 = integer(256);

/** geth does not pad an address. */
export const address: besu.Form<Address> = {
  expected: besu.address.expected,
  explain: (value) => besu.address.explain?.(value),
  parse: (value) =>
    typeof value === "string" && /^(0x)?[0-9a-f]{40}$/i.test(value) ? besu.address.parse(value) : undefined,
};

export function anyCaseOf<const T extends string>(...words: readonly T[]): besu.Form<T | ""> {
  const form = besu.oneOf<T | "">(...words, "");
  return {
    expected: besu.oneOf(...words).expected,
    parse: (value) => (typeof value === "string" ? form.parse(value.toLowerCase()) : undefined),
  };
}
