/** What the compiler does not describe of ConsortiumValidators: its bounds, and the encodings inside its storage. */
import { hasCode } from "../../base/errors";
import { type Hex, isHex } from "../../base/hex";
import { decodeName, encodeName } from "../../consensus/policy/flat";

export const CONSORTIUM_CONTRACT = "ConsortiumValidators";

export const MOST_VALIDATORS = 256;
/** Active or on standby. */
export const MOST_NODES = 512;
export const MOST_DELAY_BLOCKS = 1_000_000;

/** The values of `Change`, as in IConsortiumValidators.sol. */
export const CHANGE_KINDS = [undefined, "draft", "commit", "rotation"] as const;

const SEATS_PER_PAGE = 256;

/** Where a set of seats has this one, as in Seats.sol. */
export function placeOfSeat(seat: number): { page: number; bit: bigint } {
  return { page: Math.floor(seat / SEATS_PER_PAGE), bit: 1n << BigInt(seat % SEATS_PER_PAGE) };
}

export function encodeSeats(seats: readonly number[]): bigint[] {
  const pages = [0n, 0n];
  for (const { page, bit } of seats.map(placeOfSeat)) pages[page] = (pages[page] ?? 0n) | bit;
  return pages;
}

/** Ascending. */
export function decodeSeats(pages: readonly bigint[]): number[] {
  return Array.from({ length: MOST_NODES }, (_, seat) => seat).filter((seat) => {
    const { page, bit } = placeOfSeat(seat);
    return ((pages[page] ?? 0n) & bit) !== 0n;
  });
}

/** The same word as in the policy owner. */
export function encodeOrganisationName(name: string): Hex {
  return isHex(name, 32) ? name : encodeName(name);
}

/** The contract takes any word for a name. One that is no text stays a word. */
export function decodeOrganisationName(word: Hex): string {
  try {
    return decodeName(word);
  } catch (error) {
    if (hasCode(error, "POLICY_MALFORMED")) return word;
    throw error;
  }
}
