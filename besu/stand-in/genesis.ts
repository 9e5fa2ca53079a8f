/** A genesis with stand-ins in place of the user's addresses. */
import { type Address, parseAddress } from "../../base/address";
import { bytesToHex, type Hex, toQuantity, toWord } from "../../base/hex";
import { decodeExtraData, encodeExtraData, ExtraDataError } from "../../consensus/extra-data";
import type { RulesOptions } from "../../genesis/load";
import type { Genesis, GenesisAccount } from "../../genesis/model";
import { isJsonObject, type JsonObject, type JsonValue } from "../../input/json";
import type { StandIns } from "./keys";
import { FIRST_HASHED_SLOT, type SlotOrigins } from "./slots";

/** The user's genesis, as it is written and as it is understood. */
export interface SourceGenesis {
  readonly json: JsonObject;
  readonly genesis: Genesis;
  /** Whose rules it was read by. */
  readonly options: RulesOptions;
}

/** Accounts are written out anew, so comments and private keys among them are left behind. */
export function withStandIns(
  { json, genesis }: SourceGenesis,
  standIns: StandIns,
  origins: SlotOrigins,
): JsonObject {
  const accounts = [...genesis.alloc].map(([address, account]): [Address, JsonObject] => [
    account.code.length > 0 ? address : standIns.of(address),
    accountJson(account, standIns, origins),
  ]);
  // A genesis can name bootnodes, and a server that lists more.
  const config = withMembers(replaceAddresses(memberOf(json, "config") ?? {}, standIns), {
    discovery: undefined,
  });
  const replaced = withMembers(json, {
    config,
    coinbase: standIns.of(genesis.header.coinbase),
    alloc: Object.fromEntries(accounts),
  });
  return withListed(replaced, (validators) => validators.map(standIns.of));
}

/** Edits the list of validators in a genesis's extraData. */
export function withListed(
  json: JsonObject,
  edit: (validators: readonly Address[]) => Address[],
): JsonObject {
  const written = memberOf(json, "extraData");
  const hex: Hex = `0x${typeof written === "string" ? written.toLowerCase().replace(/^0x/, "") : ""}`;
  for (const engine of ["qbft", "ibft2"] as const) {
    try {
      const data = decodeExtraData(engine, hex);
      return withMembers(json, {
        extraData: encodeExtraData(engine, { ...data, validators: edit(data.validators) }),
      });
    } catch (error) {
      if (!(error instanceof ExtraDataError)) throw error;
    }
  }
  return json;
}

/** Besu reads keys in any letter case, and takes the last of those that are spelt alike. */
export function memberOf(object: JsonValue | undefined, key: string): JsonValue | undefined {
  const entries = isJsonObject(object) ? Object.entries(object) : [];
  return entries.findLast(([other]) => other.toLowerCase() === key.toLowerCase())?.[1];
}

/** Replaces members however their keys are spelt. `undefined` removes one. */
export function withMembers(
  object: JsonValue | undefined,
  changes: Readonly<Record<string, JsonValue | undefined>>,
): JsonObject {
  const changed = Object.keys(changes).map((key) => key.toLowerCase());
  const kept = Object.entries(isJsonObject(object) ? object : {}).filter(
    ([key]) => !changed.includes(key.toLowerCase()),
  );
  return Object.fromEntries(
    [...kept, ...Object.entries(changes)].filter(([, value]) => value !== undefined),
  ) as JsonObject;
}

function replaceAddresses(value: JsonValue, standIns: StandIns): JsonValue {
  if (Array.isArray(value)) return value.map((item) => replaceAddresses(item, standIns));
  if (isJsonObject(value))
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, replaceAddresses(item, standIns)]),
    );
  const address = typeof value === "string" ? parseAddress(value) : undefined;
  return (address && standIns.keys.get(address)?.address) ?? value;
}

function accountJson(
  { balance, nonce, code, storage }: GenesisAccount,
  standIns: StandIns,
  origins: SlotOrigins,
): JsonObject {
  // A small number is taken for an address only where one is likely: 1 is mostly a flag, and a plain slot a count.
  const mayBeAddress = (slot: bigint, value: bigint): boolean =>
    value === 1n ? origins.isInArray(slot) : slot >= FIRST_HASHED_SLOT;
  const slots = [...storage].map(([slot, value]): [Hex, Hex] => [
    toWord(origins.move(slot, standIns)),
    mayBeAddress(slot, value) ? standIns.replaceWord(toWord(value)) : standIns.replaceIn(toWord(value)),
  ]);
  return {
    balance: toQuantity(balance),
    ...(nonce > 0n && { nonce: toQuantity(nonce) }),
    ...(code.length > 0 && { code: standIns.replaceIn(bytesToHex(code)) }),
    ...(slots.length > 0 && { storage: Object.fromEntries(slots) }),
  };
}
