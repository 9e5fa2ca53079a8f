/** Where V1 and V2 live, and where they keep what. Both follow Solidity's storage rules. */
import type { Address } from "../../base/address";
import { bytesToBigInt, type Hex } from "../../base/hex";
import { addSlots, dataSlot, mappingSlot, readField, writeField } from "../../storage/slots";

export const VALIDATOR_CONFIG_ADDRESS: Address = "0xcccccccc00000000000000000000000000000000";
export const VALIDATOR_CONFIG_V2_ADDRESS: Address = "0xcccccccc00000000000000000000000000000001";

/** A value that shares its slot with others, in bytes from the low end of the word. */
export type PackedField = readonly [offset: number, size: number];
export type Packing<Name extends string> = Readonly<Record<Name, PackedField>>;

export interface V1Validator {
  readonly publicKey: Hex;
  readonly active: boolean;
  readonly index: bigint;
  readonly validatorAddress: Address;
  readonly inboundAddress: string;
  readonly outboundAddress: string;
}

export const V1_LAYOUT = {
  owner: 0n,
  count: 1n,
  nextFullDkgCeremony: 3n,
  /** The address of the validator with this index. */
  element: (index: bigint): bigint => addSlots(dataSlot(1n), index),
  record: (address: Address) =>
    consecutive(mappingSlot(2n, BigInt(address)), [
      "publicKey",
      "status",
      "inboundAddress",
      "outboundAddress",
    ]),
  status: { active: [0, 1], index: [1, 8], validatorAddress: [9, 20] },
} as const;

const V2_RECORD = ["publicKey", "validatorAddress", "ingress", "egress", "fees", "lifetime"] as const;
const ENTRIES_PER_SLOT = 4n;

/** Look-ups, list entries and `position` count from 1, so that unset storage means "none". */
export const V2_LAYOUT = {
  config: 0n,
  count: 1n,
  nextRotationEpoch: 4n,
  activeCount: 6n,
  record: (index: bigint) => consecutive(addSlots(dataSlot(1n), BigInt(V2_RECORD.length) * index), V2_RECORD),
  byAddress: (address: Address): bigint => mappingSlot(2n, BigInt(address)),
  byPublicKey: (publicKey: Hex): bigint => mappingSlot(3n, BigInt(publicKey)),
  /** Holds 1 while an active validator has the ingress that hashes to `id`. */
  ingressMark: (id: Uint8Array): bigint => mappingSlot(5n, bytesToBigInt(id)),
  activeEntry: (at: bigint): { slot: bigint; field: PackedField } => ({
    slot: addSlots(dataSlot(6n), at / ENTRIES_PER_SLOT),
    field: [8 * Number(at % ENTRIES_PER_SLOT), 8],
  }),
  configFields: {
    owner: [0, 20],
    initialized: [20, 1],
    initializedAtHeight: [21, 8],
    skippedCount: [29, 1],
    v1Count: [30, 1],
  },
  fees: { feeRecipient: [0, 20], index: [20, 8] },
  lifetime: { position: [0, 8], addedAtHeight: [8, 8], deactivatedAtHeight: [16, 8] },
} as const;

/** `word` with the given fields replaced. A value that is too large for its field loses its high bytes. */
export function pack<Name extends string>(
  packing: Packing<Name>,
  values: Partial<Record<NoInfer<Name>, bigint | boolean | Hex>>,
  word = 0n,
): bigint {
  return (Object.keys(packing) as Name[]).reduce((packed, name) => {
    const value = values[name];
    const [offset, size] = packing[name];
    return value === undefined ? packed : writeField(packed, offset, size, BigInt(value));
  }, word);
}

export function unpack<Name extends string>(packing: Packing<Name>, word: bigint): Record<Name, bigint> {
  const entries = Object.entries<PackedField>(packing).map(([name, field]) => [
    name,
    readField(word, ...field),
  ]);
  return Object.fromEntries(entries) as Record<Name, bigint>;
}

function consecutive<const Name extends string>(first: bigint, names: readonly Name[]): Record<Name, bigint> {
  const entries = names.map((name, index) => [name, addSlots(first, index)]);
  return Object.fromEntries(entries) as Record<Name, bigint>;
}
