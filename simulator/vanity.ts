import { InputError, quote } from "../base/errors";
import { type Hex, isHex, ZERO_WORD } from "../base/hex";
import type { Release } from "../consensus/rules/releases/release";

const VANITY_DIGITS = 64;

/** The 32 bytes that the `vanity` option stands for. Besu pads its `miner-extra-data` on the left. */
export function readVanity(option: string | undefined, release: Release): Hex {
  if (option === undefined) return ZERO_WORD;
  const bytes = option === "besu" ? `0x${Buffer.from(`besu ${release}`).toString("hex")}` : option;
  if (isHex(bytes) && bytes.length <= 2 + VANITY_DIGITS)
    return `0x${bytes.slice(2).toLowerCase().padStart(VANITY_DIGITS, "0")}`;
  throw new InputError("BAD_OPTION", {
    problem: `vanity is ${quote(option)}`,
    fix: 'Give "besu", or 0x and up to 32 bytes in hex',
  });
}
