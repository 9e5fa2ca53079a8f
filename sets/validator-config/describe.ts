/** The storage of Validator Config V1, which its Solidity twin shares, and of V2. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Hex, toWord } from "../../base/hex";
import { unpack, V1_LAYOUT, type V1Validator, V2_LAYOUT } from "../../precompiles/validator-config/layout";
import { addressIn, addSlots, dataSlot, readBytesHead, readField, wordsToBytes } from "../../storage/slots";
import type { Slots, StorageDecoder } from "../contract";
import { checkHostnames } from "./hostnames";

export interface ValidatorConfigV1Description {
  readonly owner: Address;
  readonly nextFullDkgCeremony: bigint;
  readonly validators: readonly V1Validator[];
}

export interface ValidatorConfigV2Description {
  readonly owner: Address;
  readonly initialized: boolean;
  readonly nextRotationEpoch: bigint;
  readonly validators: readonly V2Validator[];
}

interface V2Validator {
  readonly publicKey: Hex;
  readonly active: boolean;
  readonly index: bigint;
  readonly validatorAddress: Address;
  readonly ingress: string;
  readonly egress: string;
  readonly feeRecipient: Address;
  readonly addedAtHeight: number;
  readonly deactivatedAtHeight: number;
}

export const V1_DECODER: StorageDecoder<ValidatorConfigV1Description> = {
  describe: describeV1,
  answers: ({ owner, validators }) => [
    ["owner", [owner]],
    ["validatorCount", [validators.length]],
  ],
  payers: ({ owner }) => ({ owner }),
  doubts({ validators }, _, addresses) {
    const v2 = addresses.get("validator-config-v2");
    return v2 ? checkHostnames(validators, v2) : [];
  },
};

export const V2_DECODER: StorageDecoder<ValidatorConfigV2Description> = {
  describe: describeV2,
  answers: () => [],
};

function describeV1(storage: Slots): ValidatorConfigV1Description {
  const { word, address, text, indexes } = readersOf(storage);
  return {
    owner: address(V1_LAYOUT.owner),
    nextFullDkgCeremony: readField(word(V1_LAYOUT.nextFullDkgCeremony), 0, 8),
    validators: indexes(V1_LAYOUT.count).map((at) => {
      const validatorAddress = address(V1_LAYOUT.element(at));
      const slots = V1_LAYOUT.record(validatorAddress);
      const { active, index } = unpack(V1_LAYOUT.status, word(slots.status));
      return {
        publicKey: toWord(word(slots.publicKey)),
        active: active !== 0n,
        index,
        validatorAddress,
        inboundAddress: text(slots.inboundAddress),
        outboundAddress: text(slots.outboundAddress),
      };
    }),
  };
}

function describeV2(storage: Slots): ValidatorConfigV2Description {
  const { word, address, text, indexes } = readersOf(storage);
  return {
    owner: address(V2_LAYOUT.config),
    initialized: unpack(V2_LAYOUT.configFields, word(V2_LAYOUT.config)).initialized !== 0n,
    nextRotationEpoch: readField(word(V2_LAYOUT.nextRotationEpoch), 0, 8),
    validators: indexes(V2_LAYOUT.count).map((at) => {
      const slots = V2_LAYOUT.record(at);
      const lifetime = unpack(V2_LAYOUT.lifetime, word(slots.lifetime));
      return {
        publicKey: toWord(word(slots.publicKey)),
        active: lifetime.position !== 0n,
        index: unpack(V2_LAYOUT.fees, word(slots.fees)).index,
        validatorAddress: address(slots.validatorAddress),
        ingress: text(slots.ingress),
        egress: text(slots.egress),
        feeRecipient: address(slots.fees),
        addedAtHeight: Number(lifetime.addedAtHeight),
        deactivatedAtHeight: Number(lifetime.deactivatedAtHeight),
      };
    }),
  };
}

interface Readers {
  readonly word: (slot: bigint) => bigint;
  readonly address: (slot: bigint) => Address;
  readonly text: (slot: bigint) => string;
  /** From 0 up to the count that a slot holds. */
  readonly indexes: (slot: bigint) => bigint[];
}

/** No length is believed that is greater than the number of slots. */
function readersOf(storage: Slots): Readers {
  const word = (slot: bigint): bigint => storage.get(slot) ?? 0n;
  const upTo = (count: bigint | undefined, slot: bigint): bigint[] => {
    if (count !== undefined && count <= storage.size)
      return Array.from({ length: Number(count) }, (_, index) => BigInt(index));
    const words = {
      problem: `Slot ${toWord(slot)} holds a length that the storage cannot bear out`,
      fix: "Generate it again",
    };
    throw new InputError("VALIDATOR_CONFIG_STORAGE_DAMAGED", words);
  };
  return {
    word,
    address: (slot) => addressIn(word(slot)),
    indexes: (slot) => upTo(word(slot), slot),
    text(slot) {
      const indexes = upTo(readBytesHead(word(slot))?.dataWordCount, slot);
      const data = indexes.map((index) => word(addSlots(dataSlot(slot), index)));
      return Buffer.from(wordsToBytes(word(slot), data)).toString();
    },
  };
}
