import type { Address } from "../../base/address";
import { keccak256Hex } from "../../base/keccak";

/** An address that looks like any other and is the same in every run. */
export function addressFor(label: string): Address {
  return `0x${keccak256Hex(Buffer.from(label)).slice(-40)}`;
}

/** `count` members, each with a validator. */
export function someMembers(count: number): { account: Address; validator: Address }[] {
  return Array.from({ length: count }, (_, index) => ({
    account: addressFor(`account ${index}`),
    validator: addressFor(`validator ${index}`),
  }));
}
