/** The slots that V1 and V2 start with, as a genesis `alloc` spells them. These functions trust their input. */
import type { Address } from "../../base/address";
import { type Hex, toWord } from "../../base/hex";
import { addSlots, bytesToWords, dataSlot } from "../../storage/slots";
import { pack, V1_LAYOUT, type V1Validator, V2_LAYOUT } from "./layout";

type Slots = [slot: bigint, value: bigint][];

/** What the owner would leave behind by adding `validators` in this order. */
export function v1GenesisStorage(
  owner: Address,
  validators: readonly Omit<V1Validator, "index">[] = [],
): Record<Hex, Hex> {
  return spell([
    [V1_LAYOUT.owner, BigInt(owner)],
    [V1_LAYOUT.count, BigInt(validators.length)],
    ...validators.flatMap((validator, index) => validatorSlots({ ...validator, index: BigInt(index) })),
  ]);
}

/** V2 as a new chain has it: initialised at height 0, with no validators and nothing to migrate. */
export function v2GenesisStorage(owner: Address): Record<Hex, Hex> {
  return spell([[V2_LAYOUT.config, pack(V2_LAYOUT.configFields, { owner, initialized: true })]]);
}

function validatorSlots(validator: V1Validator): Slots {
  const slots = V1_LAYOUT.record(validator.validatorAddress);
  return [
    [V1_LAYOUT.element(validator.index), BigInt(validator.validatorAddress)],
    [slots.publicKey, BigInt(validator.publicKey)],
    [slots.status, pack(V1_LAYOUT.status, validator)],
    ...stringSlots(slots.inboundAddress, validator.inboundAddress),
    ...stringSlots(slots.outboundAddress, validator.outboundAddress),
  ];
}

function stringSlots(slot: bigint, text: string): Slots {
  const { head, data } = bytesToWords(Buffer.from(text));
  return [[slot, head], ...data.map((word, index): Slots[number] => [addSlots(dataSlot(slot), index), word])];
}

function spell(slots: Slots): Record<Hex, Hex> {
  const stored = slots.filter(([, value]) => value !== 0n);
  return Object.fromEntries(stored.map(([slot, value]) => [toWord(slot), toWord(value)]));
}
