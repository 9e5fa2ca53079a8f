import { AbiCoder, ErrorFragment } from "ethers/abi";

import type { Hex } from "../base/hex";

/** Gives revert data as `Name(arguments)`, if it is an error that the ABI has. */
export type ErrorNamer = (output: Hex) => string | undefined;

/** @param abi The entries of any number of ABIs, as JSON or as ethers's fragments. */
export function errorNamerFor(abi: readonly object[]): ErrorNamer {
  const errors = abi
    .filter((entry) => "type" in entry && entry.type === "error")
    .map((entry) => ErrorFragment.from(entry));
  const bySelector = new Map(errors.map((error) => [error.selector, error]));
  return (output) => {
    const error = bySelector.get(output.slice(0, 10));
    if (error === undefined) return undefined;
    try {
      const values = AbiCoder.defaultAbiCoder().decode(error.inputs, `0x${output.slice(10)}`);
      return `${error.name}(${values.toArray().map(formatValue).join(", ")})`;
    } catch {
      // The data does not fit the error that its selector names, and is shown as it is.
      return undefined;
    }
  };
}

function formatValue(value: unknown): string {
  if (Array.isArray(value)) return `[${Array.from(value, formatValue).join(", ")}]`;
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}
