import type { Hex } from "../../base/hex";
import { memberPlace } from "../../storage/places";
import { mappingSlot, readField } from "../../storage/slots";
import { isValueType, type Place } from "../../storage/types";
import { registryLayout } from "./layout";

/** A place in the registry's storage. Its mappings are keyed by small numbers, so no key has to be searched for. */
export class StorageCursor {
  private constructor(
    private readonly slots: ReadonlyMap<bigint, bigint>,
    private readonly place: Place,
  ) {}

  static ofRegistry(slots: ReadonlyMap<bigint, bigint>): StorageCursor {
    const members = registryLayout().variables;
    const type = { kind: "struct", label: "ConsensusRegistry", slotCount: 0n, members } as const;
    return new StorageCursor(slots, { slot: 0n, offset: 0, type });
  }

  /** Follows the names of variables and members, and the keys of mappings. */
  at(...path: (string | number)[]): StorageCursor {
    return new StorageCursor(this.slots, path.reduce(stepInto, this.place));
  }

  integer(): bigint {
    return readField(this.slots.get(this.place.slot) ?? 0n, this.place.offset, this.size());
  }

  number(): number {
    return Number(this.integer());
  }

  /** At the full width of its type. */
  hex(): Hex {
    const digits = this.integer().toString(16);
    return `0x${digits.padStart(2 * this.size(), "0")}`;
  }

  private size(): number {
    if (!isValueType(this.place.type)) throw new TypeError(`${this.place.type.label} is not a single value.`);
    return this.place.type.size;
  }
}

function stepInto({ slot, type }: Place, step: string | number): Place {
  if (type.kind === "mapping") return { slot: mappingSlot(slot, BigInt(step)), offset: 0, type: type.value };
  const member = type.kind === "struct" ? type.members.find(({ name }) => name === step) : undefined;
  if (member === undefined) throw new TypeError(`${type.label} has no ${step}.`);
  return memberPlace(slot, member);
}
