/**
 * Who signs in which epoch on a chain whose nodes follow the Validator Config precompile. In every epoch the signers
 * run a key ceremony (DKG) for the players, who sign from the next epoch if it succeeds.
 */
import { ed25519 } from "@noble/curves/ed25519.js";

import { type Hex, hexToBytes, isHex } from "../base/hex";

export type ValidatorConfigVersion = "v1" | "v2";

/** Validators are known by their public keys. Each list is in lower case and ascending. */
export interface Epoch {
  readonly number: number;
  /** The committee: it signs this epoch's blocks, and deals in its ceremony. */
  readonly signers: readonly Hex[];
  readonly players: readonly Hex[];
  /** Under V1, the next epoch's players, who have this one to catch up with the chain. V2 has none. */
  readonly syncers: readonly Hex[];
  /** A "full" ceremony makes a new network key. The other kind shares the present one out again. */
  readonly ceremony: "reshare" | "full";
  /** The first epoch in which the present network key signed. */
  readonly networkKeySince: number;
}

/** What nodes read as an epoch ends, from the state after {@link readingBlockOf}. */
export interface EpochReading {
  /** V2 once its `isInitialized()` is true. */
  readonly version: ValidatorConfigVersion;
  /** From {@link activeKeysV1} or {@link activeKeysV2}. */
  readonly activeKeys: readonly Hex[];
  /** `getNextFullDkgCeremony()`, or V2's `getNextNetworkIdentityRotationEpoch()`. */
  readonly fullCeremonyEpoch: bigint | number;
}

/** @param epochLength In blocks. It is the node's setting: the precompile knows nothing of epochs. */
export function epochOf(blockNumber: number, epochLength: number): number {
  assertEpochLength(epochLength);
  return Math.floor(blockNumber / epochLength);
}

/** The last block whose changes nodes see as `epoch` ends: its last block under V1, and the one before under V2. */
export function readingBlockOf(epoch: number, epochLength: number, version: ValidatorConfigVersion): number {
  assertEpochLength(epochLength);
  return Math.max(0, (epoch + 1) * epochLength - (version === "v1" ? 1 : 2));
}

/** Epoch 0, in which the genesis validators have every role. */
export function firstEpoch(activeKeys: readonly Hex[], version: ValidatorConfigVersion): Epoch {
  const keys = keySet(activeKeys);
  const syncers = version === "v1" ? keys : [];
  return { number: 0, signers: keys, players: keys, syncers, ceremony: "reshare", networkKeySince: 0 };
}

/**
 * The epoch after `epoch`. A change read now signs three epochs on under V1, and two under V2.
 * @param outcome Of the ceremony in `epoch`. After a failure the old signers and key carry on, and a full ceremony is
 * not tried again. One without players fails.
 */
export function nextEpoch(
  epoch: Epoch,
  reading: EpochReading,
  outcome: "succeeded" | "failed" = "succeeded",
): Epoch {
  const number = epoch.number + 1;
  const hasSucceeded = outcome === "succeeded" && epoch.players.length > 0;
  const keys = keySet(reading.activeKeys);
  return {
    number,
    signers: hasSucceeded ? epoch.players : epoch.signers,
    ...(reading.version === "v1"
      ? { players: epoch.syncers, syncers: keys }
      : { players: keys, syncers: [] }),
    ceremony: BigInt(reading.fullCeremonyEpoch) === BigInt(number) ? "full" : "reshare",
    networkKeySince: hasSucceeded && epoch.ceremony === "full" ? number : epoch.networkKeySince,
  };
}

/**
 * The keys that nodes take from V1's `getValidators()`. They ignore an entry whose key or endpoints they cannot parse.
 * Of the others, the last with a key decides whether that key is active.
 * @param hasValidEndpoints The node's own test. Only genesis storage, or a hostname on an IP-only node, can fail it.
 */
export function activeKeysV1<Entry extends { readonly publicKey: string; readonly active: boolean }>(
  validators: readonly Entry[],
  hasValidEndpoints: (validator: Entry) => boolean = () => true,
): Hex[] {
  const parsed = validators.filter((entry) => isEd25519Key(entry.publicKey) && hasValidEndpoints(entry));
  const latest = new Map(parsed.map(({ publicKey, active }) => [publicKey.toLowerCase(), active]));
  return keySet([...latest].flatMap(([key, active]) => (active ? key : [])));
}

/** The keys of V2's records that are not deactivated. V2 itself refuses what nodes could not parse. */
export function activeKeysV2(
  validators: readonly { readonly publicKey: string; readonly deactivatedAtHeight: bigint | number }[],
): Hex[] {
  const active = validators.filter(({ deactivatedAtHeight }) => BigInt(deactivatedAtHeight) === 0n);
  return keySet(active.map(({ publicKey }) => publicKey));
}

/** Whether `key` is a point on the curve, by the lenient rules of ZIP-215 that nodes use. */
export function isEd25519Key(key: string): boolean {
  return isHex(key, 32) && ed25519.utils.isValidPublicKey(hexToBytes(key), true);
}

function keySet(keys: readonly string[]): Hex[] {
  return [...new Set(keys.map((key) => key.toLowerCase() as Hex))].sort();
}

function assertEpochLength(epochLength: number): void {
  if (Number.isSafeInteger(epochLength) && epochLength > 0) return;
  throw new RangeError(`An epoch's length is a whole number of blocks from 1, not ${epochLength}.`);
}
