import { type Address, parseAddress } from "../base/address";
import { InputError, quote } from "../base/errors";
import { MIN_GAS_LIMIT } from "../consensus/rules/gas-limit";

/** Checks the `targetGasLimits` option. */
export function readGasTargets(option: Readonly<Record<string, bigint | number>> = {}): Map<Address, bigint> {
  return new Map(
    Object.entries(option).map(([key, target]) => {
      const validator = parseAddress(key);
      if (validator === undefined)
        throw new InputError("BAD_OPTION", {
          problem: `targetGasLimits has the key ${quote(key)}`,
          fix: "Give a validator's address",
        });
      const isWhole = typeof target === "bigint" || Number.isSafeInteger(target);
      if (isWhole && target >= MIN_GAS_LIMIT && target < 2n ** 63n) return [validator, BigInt(target)];
      throw new InputError("BAD_OPTION", {
        problem: `The target gas limit of ${validator} is ${quote(String(target))}`,
        fix: `Give a whole number from ${MIN_GAS_LIMIT} to 2^63 - 1`,
      });
    }),
  );
}
