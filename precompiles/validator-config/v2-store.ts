/** V2's records, look-ups and active list. Gas depends on each read and write here, the repeated ones included. */
import type { Address } from "../../base/address";
import { type Hex, toWord } from "../../base/hex";
import { keccak256 } from "../../base/keccak";
import type { PrecompileStorage, ReadonlyPrecompileStorage } from "../../evm/precompile/storage";
import { addressIn, readField } from "../../storage/slots";
import { readAddress, readString, readUint64, setField, writePacked, writeString } from "./cells";
import type { IpPort } from "./endpoints";
import type { HardforkRules } from "./hardforks";
import { unpack, V2_LAYOUT } from "./layout";

export interface V2Config {
  readonly owner: Address;
  readonly initialized: boolean;
  readonly initializedAtHeight: bigint;
  /** How many V1 validators the migration has passed over. */
  readonly skippedCount: bigint;
  /** How many V1 had when the migration began. */
  readonly v1Count: bigint;
}

export interface V2Record {
  readonly publicKey: Hex;
  readonly validatorAddress: Address;
  readonly ingress: string;
  readonly egress: string;
  readonly feeRecipient: Address;
  readonly index: bigint;
  /** In the active list, counted from 1. */
  readonly position: bigint;
  readonly addedAtHeight: bigint;
  readonly deactivatedAtHeight: bigint;
}

export class V2Reader<Storage extends ReadonlyPrecompileStorage = ReadonlyPrecompileStorage> {
  constructor(protected readonly storage: Storage) {}

  async config(): Promise<V2Config> {
    const fields = unpack(V2_LAYOUT.configFields, await this.storage.read(V2_LAYOUT.config));
    return { ...fields, owner: addressIn(fields.owner), initialized: fields.initialized !== 0n };
  }

  count(): Promise<bigint> {
    return readUint64(this.storage, V2_LAYOUT.count);
  }

  async record(at: bigint): Promise<V2Record> {
    const { storage } = this;
    const slots = V2_LAYOUT.record(at);
    const identity = {
      publicKey: toWord(await storage.read(slots.publicKey)),
      validatorAddress: await readAddress(storage, slots.validatorAddress),
      ingress: await readString(storage, slots.ingress),
      egress: await readString(storage, slots.egress),
    };
    const { feeRecipient, index } = unpack(V2_LAYOUT.fees, await storage.read(slots.fees));
    const lifetime = unpack(V2_LAYOUT.lifetime, await storage.read(slots.lifetime));
    return { ...identity, feeRecipient: addressIn(feeRecipient), index, ...lifetime };
  }

  indexOfAddress(address: Address): Promise<bigint | undefined> {
    return this.lookUp(V2_LAYOUT.byAddress(address));
  }

  indexOfKey(publicKey: Hex): Promise<bigint | undefined> {
    return this.lookUp(V2_LAYOUT.byPublicKey(publicKey));
  }

  async hasActiveRecord(address: Address): Promise<boolean> {
    const index = await this.indexOfAddress(address);
    if (index === undefined) return false;
    const lifetime = await this.storage.read(V2_LAYOUT.record(index).lifetime);
    return unpack(V2_LAYOUT.lifetime, lifetime).deactivatedAtHeight === 0n;
  }

  async isTaken(ingress: IpPort): Promise<boolean> {
    return (await this.storage.read(markSlot(ingress))) !== 0n;
  }

  async activeRecords(): Promise<V2Record[]> {
    const count = await this.storage.read(V2_LAYOUT.activeCount);
    const records: V2Record[] = [];
    for (let at = 0n; at < count; at++) records.push(await this.record((await this.activeEntry(at)) - 1n));
    return records;
  }

  protected async activeEntry(at: bigint): Promise<bigint> {
    const { slot, field } = V2_LAYOUT.activeEntry(at);
    return readField(await this.storage.read(slot), ...field);
  }

  private async lookUp(slot: bigint): Promise<bigint | undefined> {
    const entry = await readUint64(this.storage, slot);
    return entry === 0n ? undefined : entry - 1n;
  }
}

export class V2Store extends V2Reader<PrecompileStorage> {
  constructor(
    storage: PrecompileStorage,
    protected readonly rules: HardforkRules,
  ) {
    super(storage);
  }

  setConfig(config: V2Config): Promise<void> {
    return writePacked(this.storage, this.rules, V2_LAYOUT.config, V2_LAYOUT.configFields, config);
  }

  async addSkipped({ skippedCount }: V2Config): Promise<void> {
    await setField(this.storage, V2_LAYOUT.config, V2_LAYOUT.configFields.skippedCount, skippedCount + 1n);
  }

  rewrite(record: V2Record): Promise<void> {
    return this.write(record, this.rules);
  }

  async append(record: V2Record): Promise<void> {
    const count = await this.count();
    // Slots past the end of the list are known to be empty.
    await this.write(record, { ...this.rules, clearsStringTails: false });
    await this.storage.write(V2_LAYOUT.count, count + 1n);
  }

  /** Appends a record, lists it if it is active, and points both look-ups at it. Returns its index. */
  async insert(record: Omit<V2Record, "index" | "position">): Promise<bigint> {
    const index = await this.count();
    const position = record.deactivatedAtHeight === 0n ? await this.pushActive(index) : 0n;
    await this.append({ ...record, index, position });
    await this.pointKey(record.publicKey, index);
    await this.pointAddress(record.validatorAddress, index);
    return index;
  }

  /** Takes the record out of the active list, whose last entry fills the gap. */
  async deactivate({ index, position }: V2Record, height: bigint): Promise<void> {
    await this.setLifetime(index, "deactivatedAtHeight", height);
    const lastPosition = await this.storage.read(V2_LAYOUT.activeCount);
    if (position !== lastPosition) {
      const moved = await this.activeEntry(lastPosition - 1n);
      await this.setActiveEntry(position - 1n, moved);
      await this.setLifetime(moved - 1n, "position", position);
    }
    await this.popActive();
    await this.setLifetime(index, "position", 0n);
  }

  pointKey(publicKey: Hex, index: bigint): Promise<void> {
    return this.storage.write(V2_LAYOUT.byPublicKey(publicKey), index + 1n);
  }

  pointAddress(address: Address, index: bigint | undefined): Promise<void> {
    return this.storage.write(V2_LAYOUT.byAddress(address), index === undefined ? 0n : index + 1n);
  }

  setTaken(ingress: IpPort, isTaken: boolean): Promise<void> {
    return this.storage.write(markSlot(ingress), BigInt(isTaken));
  }

  private async write(record: V2Record, rules: HardforkRules): Promise<void> {
    const { storage } = this;
    const slots = V2_LAYOUT.record(record.index);
    await storage.write(slots.publicKey, BigInt(record.publicKey));
    await writePacked(storage, rules, slots.validatorAddress, { validatorAddress: [0, 20] }, record);
    await writeString(storage, rules, slots.ingress, record.ingress);
    await writeString(storage, rules, slots.egress, record.egress);
    await writePacked(storage, rules, slots.fees, V2_LAYOUT.fees, record);
    await writePacked(storage, rules, slots.lifetime, V2_LAYOUT.lifetime, record);
  }

  private setLifetime(index: bigint, name: keyof typeof V2_LAYOUT.lifetime, value: bigint): Promise<void> {
    return setField(this.storage, V2_LAYOUT.record(index).lifetime, V2_LAYOUT.lifetime[name], value);
  }

  /** Returns the new entry's position. */
  private async pushActive(index: bigint): Promise<bigint> {
    const count = await this.storage.read(V2_LAYOUT.activeCount);
    await this.setActiveEntry(count, index + 1n);
    await this.storage.write(V2_LAYOUT.activeCount, count + 1n);
    return this.storage.read(V2_LAYOUT.activeCount);
  }

  private async popActive(): Promise<void> {
    const last = (await this.storage.read(V2_LAYOUT.activeCount)) - 1n;
    await this.activeEntry(last);
    await this.setActiveEntry(last, 0n);
    await this.storage.write(V2_LAYOUT.activeCount, last);
  }

  private setActiveEntry(at: bigint, entry: bigint): Promise<void> {
    const { slot, field } = V2_LAYOUT.activeEntry(at);
    return setField(this.storage, slot, field, entry);
  }
}

/** The same for every spelling of one ingress. */
export function markSlot({ ip, scope, port }: IpPort): bigint {
  const tail = Buffer.alloc(6);
  tail.writeUInt32BE(scope);
  tail.writeUInt16BE(port, 4);
  const hasScope = ip.length > 4;
  return V2_LAYOUT.ingressMark(keccak256(Buffer.concat([ip, hasScope ? tail : tail.subarray(4)])));
}
