/** From the place of an array or a struct to the places of its parts. */
import { addSlots } from "./slots";
import { isValueType, type Place, type StorageField, type StorageType } from "./types";

export function memberPlace(start: bigint, { slot, offset, type }: StorageField): Place {
  return { slot: addSlots(start, slot), offset, type };
}

/** How many elements of this type share one slot of an array. */
export function elementsPerSlot(element: StorageType): bigint {
  return isValueType(element) ? BigInt(Math.floor(32 / element.size)) : 1n;
}

/** @param start The slot of the array's first element. */
export function elementPlace(start: bigint, element: StorageType, index: bigint): Place {
  const perSlot = elementsPerSlot(element);
  return {
    slot: addSlots(start, (index / perSlot) * element.slotCount),
    offset: isValueType(element) ? Number(index % perSlot) * element.size : 0,
    type: element,
  };
}

export function arraySlotCount(element: StorageType, length: bigint): bigint {
  const perSlot = elementsPerSlot(element);
  return ((length + perSlot - 1n) / perSlot) * element.slotCount;
}
