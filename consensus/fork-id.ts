/** The checksum of a fork schedule by which nodes decide whether to be peers (EIP-2124), as Besu applies it. */
import { crc32 } from "node:zlib";

import { type Hex, hexToBytes } from "../base/hex";
import { type BlockPosition, type ForkSchedule, isTimeFork } from "./forks";

export interface ForkHistory {
  readonly genesisHash: Hex;
  readonly genesisTime: number;
  readonly forks: ForkSchedule;
}

/** A stretch of a chain between two forks. */
export interface ForkId {
  /** Of the genesis hash and of the forks before it. */
  readonly checksum: Hex;
  /** Where it ends. The last has no end. */
  readonly next: { readonly at: number; readonly isTime: boolean } | undefined;
}

/** Oldest first. Forks that block 0 already has do not count, and those that begin together count once. */
export function forkIdsOf({ genesisHash, genesisTime, forks }: ForkHistory): ForkId[] {
  const endsOn = (isTime: boolean): NonNullable<ForkId["next"]>[] => {
    const later = forks.filter(
      ({ fork, at }) => isTimeFork(fork) === isTime && at > (isTime ? genesisTime : 0),
    );
    return [...new Set(later.map(({ at }) => at))].sort((a, b) => a - b).map((at) => ({ at, isTime }));
  };
  const ends = [...endsOn(false), ...endsOn(true)];
  return [...ends, undefined].map((next, index) => {
    const passed = ends.slice(0, index).map(({ at }) => at.toString(16).padStart(16, "0"));
    const checksum = crc32(hexToBytes(`${genesisHash}${passed.join("")}`));
    return { checksum: `0x${checksum.toString(16).padStart(8, "0")}`, next };
  });
}

/** The one that a node announces while this is its head. */
export function forkIdAt(ids: readonly ForkId[], { number, timestamp }: BlockPosition): ForkId {
  const id = ids.find(({ next }) => next === undefined || (next.isTime ? timestamp : number) < next.at);
  if (id === undefined) throw new Error("The last fork id has no end.");
  return id;
}

/**
 * Whether a node keeps a peer that announces `theirs`. It asks only as the two connect. Until its own head has passed
 * its last fork, any checksum that it knows will do.
 */
export function acceptsForkId(own: readonly ForkId[], head: BlockPosition, theirs: ForkId): boolean {
  if (own.length === 1) return true;
  const match = own.find(({ checksum }) => checksum === theirs.checksum);
  if (match === undefined) return false;
  if (forkIdAt(own, head).next !== undefined || match.next?.at === theirs.next?.at) return true;
  return match.next === undefined && (theirs.next?.at ?? 0) > (own.at(-2)?.next?.at ?? 0);
}
