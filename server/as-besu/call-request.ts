/** The call object and the state overrides of `eth_call` and its kin, as Besu reads them. */
import type { Address } from "../../base/address";
import { hexToBytes } from "../../base/hex";
import type { AccessListItem, Authorization } from "../../evm/transaction-fields";
import type { WorldState } from "../../evm/world-state";
import { withOverrides } from "../../simulator/rpc/call";
import { isAbsent } from "../../simulator/rpc/params";
import { invalid, refuse } from "./errors";
import {
  asAddress,
  asBoolean,
  asBytes,
  asHash,
  asHexNumber,
  asList,
  asNonce,
  asObject,
  asObjectOf,
  asWei,
  asWord,
  MAX_LONG,
  optional,
  type Reader,
  required,
} from "./params";

export interface CallRequest {
  readonly from: Address | undefined;
  readonly to: Address | undefined;
  readonly gas: bigint | undefined;
  readonly nonce: bigint | undefined;
  readonly chainId: bigint | undefined;
  readonly gasPrice: bigint | undefined;
  readonly maxFeePerGas: bigint | undefined;
  readonly maxPriorityFeePerGas: bigint | undefined;
  readonly value: bigint;
  readonly data: Uint8Array;
  readonly accessList: AccessListItem[] | undefined;
  readonly authorizationList: readonly Authorization[] | undefined;
  /** Whether the sender must be able to pay. Each method has its own default. */
  readonly strict: boolean | undefined;
}

export function readCallRequest(value: unknown): CallRequest {
  const object = required(asObject, value, "call");
  const field = <Value>(name: string, reader: Reader<Value>): Value | undefined =>
    optional(reader, object[name], "call");
  const [data, input = data] = [field("data", asBytes), field("input", asBytes)];
  if (data !== undefined && data !== input) throw invalid("call");
  if (!isAbsent(object.blobVersionedHashes)) throw refuse("TYPE_UNSUPPORTED", "quorate has no blobs");
  const authorizations = field("authorizationList", asList(asAuthorization));
  return {
    from: field("from", asAddress),
    to: field("to", asAddress),
    gas: field("gas", asLong),
    nonce: field("nonce", asLong),
    chainId: field("chainId", asHexNumber(32)),
    gasPrice: field("gasPrice", asWei),
    maxFeePerGas: field("maxFeePerGas", asWei),
    maxPriorityFeePerGas: field("maxPriorityFeePerGas", asWei),
    value: field("value", asWei) ?? 0n,
    data: hexToBytes(input ?? "0x"),
    accessList: field("accessList", asList(asAccessListItem)),
    authorizationList: authorizations?.length ? authorizations : undefined,
    strict: field("strict", asBoolean),
  };
}

/** Besu puts no fault in these down to the parameter. */
export function overriddenState(state: WorldState, overrides: unknown): WorldState {
  const entries = Object.entries(ifGiven(asObject, overrides) ?? {}).map(([address, value]) => {
    const override = read(asObject, value);
    if (!isAbsent(override.state) && !isAbsent(override.stateDiff)) throw refuse("FAULT");
    const changes = {
      balance: ifGiven(asWei, override.balance),
      nonce: ifGiven(asNonce, override.nonce),
      code: ifGiven(asCode, override.code),
      state: ifGiven(asSlots, override.state),
      stateDiff: ifGiven(asSlots, override.stateDiff),
    };
    return [read(asAddress, address), changes] as const;
  });
  return withOverrides(state, Object.fromEntries(entries));
}

function read<Value>(reader: Reader<Value>, value: unknown): Value {
  const result = reader(value);
  if (result === undefined) throw refuse("FAULT");
  return result;
}

function ifGiven<Value>(reader: Reader<Value>, value: unknown): Value | undefined {
  return isAbsent(value) ? undefined : read(reader, value);
}

function asSlots(value: unknown): Record<string, unknown> {
  const slots = Object.entries(read(asObject, value));
  return Object.fromEntries(slots.map(([slot, word]) => [read(asWord, slot), read(asWord, word)]));
}

function asCode(value: unknown): string | undefined {
  return asBytes(value) ?? (typeof value === "string" ? asBytes(`0x${value}`) : undefined);
}

function asLong(value: unknown): bigint | undefined {
  const number = asHexNumber(8)(value);
  return number !== undefined && number > MAX_LONG ? MAX_LONG : number;
}

function asAccessListItem(value: unknown): AccessListItem | undefined {
  const object = asObjectOf(["address", "storageKeys"])(value);
  const address = asAddress(object?.address);
  const storageKeys = asList(asHash)(object?.storageKeys);
  return address && storageKeys && { address, storageKeys };
}

function asAuthorization(value: unknown): Authorization | undefined {
  const object = asObject(value) ?? {};
  const address = asAddress(object.address);
  const numbers = asList(asWei)([
    object.chainId,
    object.nonce,
    object.yParity ?? object.v,
    object.r,
    object.s,
  ]);
  if (address === undefined || numbers === undefined) return undefined;
  const [chainId = 0n, nonce = 0n, yParity = 0n, r = 0n, s = 0n] = numbers;
  return { chainId, address, nonce, yParity, r, s };
}
