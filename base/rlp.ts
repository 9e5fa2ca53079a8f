/**
 * RLP on hex digits without `0x`. The trie splices cached encodings into their parents, which the RLP library cannot
 * do, and a string is the smallest way to cache one per node. It is several times quicker too.
 */

export function rlpBytes(digits: string): string {
  if (digits.length === 2 && digits < "80") return digits;
  return lengthPrefix(digits.length / 2, 0x80) + digits;
}

export function rlpInteger(value: bigint | number): string {
  return value > 0 ? rlpBytes(wholeBytes(value)) : "80";
}

/** @param items The items' encodings, joined. */
export function rlpList(items: string): string {
  return lengthPrefix(items.length / 2, 0xc0) + items;
}

function lengthPrefix(length: number, base: number): string {
  if (length <= 55) return (base + length).toString(16);
  const digits = wholeBytes(length);
  return (base + 55 + digits.length / 2).toString(16) + digits;
}

function wholeBytes(value: bigint | number): string {
  const digits = value.toString(16);
  return digits.length % 2 === 0 ? digits : `0${digits}`;
}
