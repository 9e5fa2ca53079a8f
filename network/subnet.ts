/** The IPv4 range of a Compose network. */
import { isIPv4 } from "node:net";

const LONGEST_PREFIX = 28;

/** Whether `text` is a range's first address and its prefix length, such as 10.213.0.0/24. */
export function isSubnet(text: string): boolean {
  const [, first = "", prefix] = /^([\d.]+)\/([1-9]\d?)$/.exec(text) ?? [];
  if (!isIPv4(first) || Number(prefix) < 8 || Number(prefix) > LONGEST_PREFIX) return false;
  const { start, size } = rangeOf(text);
  return start % size === 0;
}

/** The address that is `offset` after the first, unless that is the last or beyond. */
export function addressInSubnet(subnet: string, offset: number): string | undefined {
  const { start, size } = rangeOf(subnet);
  if (offset >= size - 1) return undefined;
  return [24, 16, 8, 0].map((shift) => ((start + offset) >>> shift) & 255).join(".");
}

export function subnetsOverlap(one: string, other: string): boolean {
  const [first, second] = [rangeOf(one), rangeOf(other)];
  return first.start < second.start + second.size && second.start < first.start + first.size;
}

function rangeOf(subnet: string): { start: number; size: number } {
  const [first = "", prefix] = subnet.split("/");
  const start = first.split(".").reduce((sum, byte) => sum * 256 + Number(byte), 0);
  return { start, size: 2 ** (32 - Number(prefix)) };
}
