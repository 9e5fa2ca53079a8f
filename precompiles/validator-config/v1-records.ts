import type { Address } from "../../base/address";
import { toWord } from "../../base/hex";
import type { PrecompileStorage, ReadonlyPrecompileStorage } from "../../evm/precompile/storage";
import { addressIn } from "../../storage/slots";
import { readString, writePacked, writeString } from "./cells";
import type { HardforkRules } from "./hardforks";
import { unpack, V1_LAYOUT, type V1Validator } from "./layout";

/** An address that is no validator has a record of zeros. */
export async function readV1Record(
  storage: ReadonlyPrecompileStorage,
  address: Address,
): Promise<V1Validator> {
  const slots = V1_LAYOUT.record(address);
  const publicKey = toWord(await storage.read(slots.publicKey));
  const status = unpack(V1_LAYOUT.status, await storage.read(slots.status));
  return {
    publicKey,
    active: status.active !== 0n,
    index: status.index,
    validatorAddress: addressIn(status.validatorAddress),
    inboundAddress: await readString(storage, slots.inboundAddress),
    outboundAddress: await readString(storage, slots.outboundAddress),
  };
}

export async function writeV1Record(
  storage: PrecompileStorage,
  rules: HardforkRules,
  address: Address,
  record: V1Validator,
): Promise<void> {
  const slots = V1_LAYOUT.record(address);
  await storage.write(slots.publicKey, BigInt(record.publicKey));
  await writePacked(storage, rules, slots.status, V1_LAYOUT.status, record);
  await writeString(storage, rules, slots.inboundAddress, record.inboundAddress);
  await writeString(storage, rules, slots.outboundAddress, record.outboundAddress);
}

/** It goes by the strings' present lengths, so what a longer one left behind before T5 stays. */
export async function eraseV1Record(storage: PrecompileStorage, address: Address): Promise<void> {
  const slots = V1_LAYOUT.record(address);
  await storage.writeBytes(slots.inboundAddress, new Uint8Array(0));
  await storage.writeBytes(slots.outboundAddress, new Uint8Array(0));
  await storage.write(slots.publicKey, 0n);
  await storage.write(slots.status, 0n);
}
