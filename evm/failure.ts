import { printable } from "../base/errors";
import { type Hex, toQuantity } from "../base/hex";
import type { Fork } from "../consensus/forks";
import type { Failure } from "./execution";
import { explainMissingOpcode } from "./opcodes";

const ERROR_SELECTOR = "0x08c379a0";
const PANIC_SELECTOR = "0x4e487b71";

const PANICS: Readonly<Record<string, string>> = {
  "0x1": "an assertion failed",
  "0x11": "arithmetic overflowed",
  "0x12": "division by zero",
  "0x21": "a value is outside its enum",
  "0x22": "a stored byte array is wrongly encoded",
  "0x31": "pop() on an empty array",
  "0x32": "an array index is out of bounds",
  "0x41": "too much memory was allocated",
  "0x51": "an unset function variable was called",
};

const HALTS: Readonly<Record<string, string>> = {
  "out of gas": "ran out of gas",
  "code size to deposit exceeds maximum code size":
    "tried to deploy a contract whose code is too large. Make it smaller, or raise contractSizeLimit in the genesis",
};

/**
 * What went wrong, to follow a subject such as "The call". The openings are Hardhat's, which tests match on.
 * @param customError The revert data as `Name(arguments)`, if some ABI explained it.
 */
export function describeFailure(failure: Failure, output: Hex, fork: Fork, customError?: string): string {
  const { reason, missingOpcode } = failure;
  const outcome =
    reason === "revert" ? describeRevert(output, customError) : (HALTS[reason] ?? `halted: ${reason}`);
  if (missingOpcode === undefined) return outcome;
  return `${outcome}. In the code at ${missingOpcode.address}, ${explainMissingOpcode(missingOpcode, fork)}`;
}

/** Whether revert data is something other than nothing, `Error(string)` or `Panic(uint256)`. */
export function isCustomError(output: Hex): boolean {
  return output.length >= 10 && !output.startsWith(ERROR_SELECTOR) && !output.startsWith(PANIC_SELECTOR);
}

function describeRevert(output: Hex, customError: string | undefined): string {
  if (output === "0x") return "reverted without a reason string";
  if (customError !== undefined) return `reverted with custom error '${printable(customError)}'`;
  const reason = decodeReason(output);
  if (reason !== undefined) return `reverted with reason string '${printable(reason)}'`;
  if (output.startsWith(PANIC_SELECTOR) && output.length === 74) {
    const code = toQuantity(BigInt(`0x${output.slice(10)}`));
    return `reverted with panic code ${code} (${PANICS[code] ?? "unknown"})`;
  }
  return `reverted with an unrecognized custom error (return data: ${output})`;
}

/** The text of `Error(string)`, if that is what the revert data holds. */
export function decodeReason(output: Hex): string | undefined {
  if (!output.startsWith(ERROR_SELECTOR)) return undefined;
  const data = Buffer.from(output.slice(10), "hex");
  const start = wordAt(data, 0) + 32;
  const end = start + wordAt(data, start - 32);
  return end <= data.length ? data.toString("utf8", start, end) : undefined;
}

/** An ABI offset or length. One that lies outside the data reads as infinite, which fails every bounds check. */
export function wordAt(data: Buffer, offset: number): number {
  return offset + 32 <= data.length ? Number(`0x${data.toString("hex", offset, offset + 32)}`) : Infinity;
}
