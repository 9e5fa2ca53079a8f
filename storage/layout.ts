import { InputError, printable, quote } from "../base/errors";
import { bytesToBigInt } from "../base/hex";
import { keccak256 } from "../base/keccak";
import { isJsonObject, type JsonObject } from "../input/json";
import { addSlots, dataSlot } from "./slots";
import { objectAt, TypeTable } from "./type-table";
import type { StorageField } from "./types";
import { type Declaration, nameVariables, type StorageVariable } from "./variables";

/** A contract's state variables in the compiler's order, then the members of its namespaces. */
export interface StorageLayout {
  readonly variables: readonly StorageVariable[];
}

/** A location is a slot in decimal or hex, or `erc7201:` and the id of a namespace. */
export interface LayoutOptions {
  /** Moves the state variables so that the first is at this location, as `layout at` does. */
  readonly baseSlot?: string | bigint;
  /** Structs that the contract keeps at locations of its own choosing: the struct's name, by location. */
  readonly namespaces?: Readonly<Record<string, string>>;
}

const ERC_7201 = "erc7201:";

/**
 * Checks solc's `storageLayout` and links its types. It may also have `namespaces`, as OpenZeppelin's tools write.
 * @example encodeStorage(parseStorageLayout(output.contracts["Token.sol"].Token.storageLayout), { supply: 1 })
 */
export function parseStorageLayout(
  json: unknown,
  { baseSlot, namespaces = {} }: LayoutOptions = {},
): StorageLayout {
  const layout = objectAt(json, "the top level");
  const types = objectAt(layout.types ?? {}, "types");
  const table = new TypeTable(types);

  const stateFields = table.link(layout.storage, "storage");
  const shift = baseSlot === undefined ? 0n : parseLocation(String(baseSlot)) - (stateFields[0]?.slot ?? 0n);
  const declarations = stateFields.map((field, index): Declaration => {
    // solc names the compiled contract here, with its file. Only a bare name is the one that declares the variable.
    const contract = (layout.storage as JsonObject[])[index]?.contract;
    const scopes = typeof contract === "string" && !contract.includes(":") ? [printable(contract)] : [];
    return { field: moved(field, shift), scopes, isNamespaced: false };
  });

  const requested = Object.entries(namespaces).map(
    ([location, struct]) => [location, structMembers(types, struct)] as const,
  );
  const annotated = Object.entries(objectAt(layout.namespaces ?? {}, "namespaces")).filter(([location]) =>
    location.startsWith(ERC_7201),
  );
  for (const [location, members] of new Map<string, unknown>([...annotated, ...requested])) {
    const start = parseLocation(location);
    const scopes = [
      location,
      ...(location.startsWith(ERC_7201) ? [location.slice(ERC_7201.length)] : []),
    ].map(printable);
    for (const field of table.link(members, `namespaces[${quote(location)}]`)) {
      declarations.push({ field: moved(field, start), scopes, isNamespaced: true });
    }
  }
  return { variables: nameVariables(declarations) };
}

function parseLocation(location: string): bigint {
  if (location.startsWith(ERC_7201) && location !== ERC_7201) {
    const idHash = bytesToBigInt(keccak256(Buffer.from(location.slice(ERC_7201.length))));
    return dataSlot(addSlots(idHash, -1)) & ~0xffn;
  }
  if (/^(\d+|0x[\da-f]+)$/i.test(location) && BigInt(location) < 2n ** 256n) return BigInt(location);
  throw new InputError("STORAGE_LOCATION_INVALID", {
    problem: `${quote(location)} is not a place in storage`,
    fix: "Give a slot in decimal or hex, or a namespace such as erc7201:example.main",
  });
}

function moved(field: StorageField, slots: bigint): StorageField {
  return { ...field, slot: addSlots(field.slot, slots) };
}

function structMembers(types: JsonObject, name: string): unknown {
  const structs = Object.values(types).flatMap((type) =>
    isJsonObject(type) && typeof type.label === "string" && /^struct [\w$.]+$/.test(type.label)
      ? [{ fullName: type.label.slice("struct ".length), members: type.members }]
      : [],
  );
  const exact = structs.filter(({ fullName }) => fullName === name);
  const matches = exact.length > 0 ? exact : structs.filter(({ fullName }) => fullName.endsWith(`.${name}`));
  if (matches.length === 1) return matches[0]?.members;
  throw new InputError(
    "STORAGE_STRUCT_UNKNOWN",
    matches.length === 0
      ? {
          problem: `The layout has no struct ${quote(name)}`,
          fix: "Check the name, or use a build-info, which also has the structs that no variable uses",
        }
      : {
          problem: `Several structs are called ${quote(name)}`,
          fix: `Choose one of ${matches.map(({ fullName }) => fullName).join(", ")}`,
        },
  );
}
