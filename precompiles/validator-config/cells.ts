/** Typed values in storage. Gas depends on each read and write here, the repeated ones included. */
import type { Address } from "../../base/address";
import type { PrecompileStorage, ReadonlyPrecompileStorage } from "../../evm/precompile/storage";
import { addressIn, addSlots, bytesToWords, dataSlot, writeField } from "../../storage/slots";
import type { HardforkRules } from "./hardforks";
import { type PackedField, pack, type Packing } from "./layout";

export async function readAddress(storage: ReadonlyPrecompileStorage, slot: bigint): Promise<Address> {
  return addressIn(await storage.read(slot));
}

export async function readUint64(storage: ReadonlyPrecompileStorage, slot: bigint): Promise<bigint> {
  return BigInt.asUintN(64, await storage.read(slot));
}

export async function readString(storage: ReadonlyPrecompileStorage, slot: bigint): Promise<string> {
  return Buffer.from(await storage.readBytes(slot)).toString();
}

/** Writes one field, and keeps the rest of its slot. */
export async function setField(
  storage: PrecompileStorage,
  slot: bigint,
  field: PackedField,
  value: bigint,
): Promise<void> {
  await storage.write(slot, writeField(await storage.read(slot), ...field, value));
}

/** Writes every field of a slot, as part of a whole record. */
export async function writePacked<Name extends string>(
  storage: PrecompileStorage,
  { readsPackedSlots }: HardforkRules,
  slot: bigint,
  packing: Packing<Name>,
  values: Parameters<typeof pack<Name>>[1],
): Promise<void> {
  await storage.write(slot, pack(packing, values, readsPackedSlots ? await storage.read(slot) : 0n));
}

export async function writeString(
  storage: PrecompileStorage,
  { clearsStringTails }: HardforkRules,
  slot: bigint,
  text: string,
): Promise<void> {
  const bytes = Buffer.from(text);
  if (clearsStringTails) return storage.writeBytes(slot, bytes);
  const { head, data } = bytesToWords(bytes);
  await storage.write(slot, head);
  for (const [index, word] of data.entries()) await storage.write(addSlots(dataSlot(slot), index), word);
}
