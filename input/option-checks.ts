/** Checks of a single option of a new genesis. Each returns the value, or throws an `InputError` that names `subject`. */
import { type Address, addressAdvice, parseAddress, ZERO_ADDRESS } from "../base/address";
import { InputError, quote } from "../base/errors";
import { closestName } from "../base/suggest";
import type { PlacedWords } from "../base/words";

export const MAX_WEI = 2n ** 256n - 1n;
/** P256VERIFY, from Osaka. Forks take new precompiles from the addresses below it. */
export const LAST_PRECOMPILE = 0x100n;

export function oneOf<Choice extends string>(
  subject: string,
  value: string,
  choices: readonly Choice[],
): Choice {
  const simplify = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, "");
  const choice = choices.find((each) => simplify(each) === simplify(value));
  if (choice !== undefined) return choice;
  // Among a few choices a guess saves no reading, and "ibft" is as near to qbft as to ibft2.
  const closest = choices.length > 3 ? closestName(value, choices) : undefined;
  const wayOut = closest === undefined ? `Choose one of ${choices.join(", ")}.` : `Did you mean ${closest}?`;
  throw new InputError("BAD_OPTION", {
    problem: `The ${subject} cannot be ${quote(value, 20)}`,
    fix: wayOut,
  });
}

/** Header mode may also go by Besu's name for it. */
export function validatorModeOf(value: string): "contract" | "header" {
  return oneOf("mode", value.replace(/^block[\s_-]?(?=header$)/i, ""), ["contract", "header"]);
}

export function inRange(subject: string, value: number | bigint, least: bigint, most: bigint): bigint {
  const isWhole = typeof value === "bigint" || Number.isSafeInteger(value);
  if (isWhole && value >= least && value <= most) return BigInt(value);
  const range = `from ${least} to ${most === MAX_WEI ? "2^256 - 1" : most}`;
  throw new InputError("BAD_OPTION", {
    problem: `The ${subject} cannot be ${value}`,
    fix: `Give a whole number ${range}`,
  });
}

export function addressOf(subject: string, text: string): Address {
  const address = parseAddress(text);
  if (address !== undefined) return address;
  // Longer than an address, it may be a private key.
  const shown = text.length > 48 ? `of ${text.length} characters` : quote(text);
  throw new InputError("BAD_ADDRESS", {
    problem: `The ${subject} ${shown} is not an address`,
    fix: addressAdvice(text),
  });
}

export function conflict(words: PlacedWords): InputError {
  return new InputError("CONFLICTING_OPTIONS", words);
}

export function contractAddressOf(subject: string, text: string): Address {
  const address = addressOf(subject, text);
  if (BigInt(address) > LAST_PRECOMPILE) return address;
  const kind = address === ZERO_ADDRESS ? "the zero address" : "kept for precompiles";
  throw new InputError("BAD_OPTION", {
    problem: `The ${subject} ${address} is ${kind}`,
    fix: "Choose one above 0x…0100",
  });
}

export function ownerOf(contract: string, text: string | undefined): Address {
  const owner = text === undefined ? ZERO_ADDRESS : addressOf(`owner of ${contract}`, text);
  if (owner !== ZERO_ADDRESS) return owner;
  throw new InputError("OWNER_MISSING", {
    problem: `Without an owner, nobody could ever change ${contract}`,
    fix: 'Give an address other than zero, as its owner option or as "owner" in a JSON or YAML list',
  });
}
