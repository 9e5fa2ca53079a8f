/** Calls and their arguments, from values as people write them to calldata. Each is checked where its place is known. */
import { isUtf8 } from "node:buffer";

import { AbiCoder, type FunctionFragment, type ParamType } from "ethers/abi";

import type { Address } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { countOf } from "../../base/count";
import { bytesToHex, type Hex } from "../../base/hex";
import { addressCalled, namedNodes, type Role } from "../../base/names";
import { type BlsKind, parseBls } from "../bls-text";
import type { Cursor, Warn } from "../document/cursor";
import { isJsonObject } from "../json";
import { namesNode, readAddressCell } from "../list/cell";
import { isCallText, isListText, parseCall, parseList } from "./expression";
import { type Functions, readFunction, trySignature } from "./functions";
import { Misfit, toAddress, toBool, toBytes, toFixedBytes, toInteger } from "./scalars";

export interface CallContext extends Functions {
  /** For those who have names of their own for addresses. */
  readonly readAddress?: (cursor: Cursor, role: Role | undefined) => Address;
  /** Whether the contract knows even a validator by its member's account. Only QBFT goes by the node's address. */
  readonly knowsOnlyAccounts?: boolean;
  /** For those whose words may be written as text. It gives nothing for a parameter or a value that is not such. */
  readonly readWord?: (parameter: string, text: string) => Hex | undefined;
  /** Whether text in brackets is just text, and no list, where one string is all that is wanted. */
  readonly takesBareText?: boolean;
}

export interface EncodedCall {
  readonly fragment: FunctionFragment;
  readonly values: readonly unknown[];
  readonly data: Hex;
}

/** The registry splits a key and a proof into words. People have them whole. */
const BLS_TUPLES: Readonly<Partial<Record<string, BlsKind>>> = {
  "(bytes32,bytes32,bytes32)": "public",
  "(bytes32,bytes16)": "pop",
};

/** @param name A name or a signature. Without `args` it may be the whole call: `mint(0x…, 1ether)`. */
export function readCall(name: Cursor, args: Cursor, context: CallContext): EncodedCall | undefined {
  const isWhole = !args.isGiven && isCallText(name.value) && trySignature(name.value) === undefined;
  return isWhole ? readCallText(name, context) : encodeCall(name, args, context);
}

/** A call in one piece of text: `pause`, `mint(0x…, 1ether)` or `f(uint8,bool)(1, true)`. */
export function readCallText(text: Cursor, context: CallContext): EncodedCall | undefined {
  const parts = isCallText(text.value) ? parseCall(text) : text.holding({ function: text.value });
  return parts && encodeCall(parts.child("function"), parts.child("args"), context);
}

function encodeCall(name: Cursor, args: Cursor, context: CallContext): EncodedCall | undefined {
  const count = typeof args.value === "object" ? Object.keys(args.value ?? []).length : Number(args.isGiven);
  const fragment = readFunction(name, count, context);
  const values = fragment && readMembers(fragment.name, fragment.inputs, args, context);
  if (fragment === undefined || values === undefined) return undefined;
  return { fragment, values, data: `${fragment.selector as Hex}${encode(fragment.inputs, values).slice(2)}` };
}

/** A constructor's arguments. They are empty if any was refused. */
export function encodeArguments(
  name: string,
  inputs: readonly ParamType[],
  args: Cursor,
  context: CallContext,
): Hex {
  const values = readMembers(name, inputs, args, context);
  return values ? encode(inputs, values) : "0x";
}

function encode(types: readonly ParamType[], values: readonly unknown[]): Hex {
  return AbiCoder.defaultAbiCoder().encode(types, values) as Hex;
}

/** A function's arguments or a struct's members: in order, by name, or the only one alone. */
function readMembers(
  label: string,
  types: readonly ParamType[],
  given: Cursor,
  context: CallContext,
): unknown[] | undefined {
  const isText = context.takesBareText && types.length === 1 && types[0]?.type === "string";
  const list = isListText(given.value) && !isText ? parseList(given) : given;
  if (list === undefined || list.isRefused) return undefined;
  const names = types.map(({ name }) => name);
  let members = list.isGiven ? [list] : [];
  if (Array.isArray(list.value)) {
    members = Array.from(list.value, (_, at) => list.child(at, names[at] || at));
  } else if (isJsonObject(list.value) && !names.includes("")) {
    const byName = list.keys(names);
    members = names.flatMap((name) => byName[name] ?? []);
  }
  if (members.length === types.length)
    return all(types.map((type, at) => readArgument(type, members[at] ?? list, context)));
  const wanted = types.map((type) => `${type.format()} ${type.name}`.trim()).join(", ");
  refuseCount(list, label, types.length, members.length, wanted && `: ${wanted}`);
  return undefined;
}

/** One value in the form that the ABI coder takes, or nothing if it is refused. */
export function readArgument(type: ParamType, cursor: Cursor, context: CallContext): unknown {
  const { value } = cursor;
  if (!cursor.isGiven) {
    cursor.refuse("BAD_ARGUMENT", { problem: "The value is empty", fix: `Give a ${type.format()}` });
    return undefined;
  }
  if (type.isArray()) {
    const list = typeof value === "string" ? parseList(cursor) : cursor;
    const items = list?.items(`a list of ${type.arrayChildren.format()}`);
    if (items === undefined || list?.isRefused) return undefined;
    if (type.arrayLength >= 0 && items.length !== type.arrayLength)
      refuseCount(cursor, type.format(), type.arrayLength, items.length);
    return cursor.isRefused
      ? undefined
      : all(items.map((item) => readArgument(type.arrayChildren, item, context)));
  }
  if (type.isTuple()) {
    const kind = BLS_TUPLES[type.format()];
    if (kind === undefined || typeof value !== "string" || isListText(value))
      return readMembers(type.format("full"), type.components, cursor, context);
    const whole = cursor.parsed("a BLS value", (text) => parseBls(kind, text));
    return whole
      ?.slice(2)
      .match(/.{1,64}/g)
      ?.map((word) => `0x${word}`);
  }
  if (type.type === "address") {
    const role = roleOf(type.name, context);
    const address = context.readAddress ? context.readAddress(cursor, role) : readAddress(cursor, role);
    return cursor.isRefused ? undefined : address;
  }
  // Bytes may be written as the call that they encode, as for a proxy's initialiser.
  if (type.type === "bytes" && isCallText(value)) return readCallText(cursor, context)?.data;
  if (type.type === "bytes" && isJsonObject(value) && !(value instanceof Uint8Array)) {
    const call = cursor.keys(["function", "args"]);
    return readCall(call.function, call.args, context)?.data;
  }
  const word = type.type === "bytes32" && typeof value === "string" && context.readWord?.(type.name, value);
  if (word) return word;
  const scalar = readScalar(type.type, value, (code, words) => cursor.warn(code, words));
  return fitted(cursor, scalar);
}

/** Which of a member's two addresses a parameter asks for. Its name may be empty. */
function roleOf(parameter: string, { knowsOnlyAccounts }: CallContext): Role | undefined {
  if (knowsOnlyAccounts || /account|owner|^admin$/i.test(parameter)) return "account";
  return /validator|^(node|replacement|standby)$/i.test(parameter) ? "validator" : undefined;
}

/** An address, the public key or enode of a node, or a name from the network's folder. */
export function readAddress(cursor: Cursor, role?: Role): Address | undefined {
  if (typeof cursor.value === "string" && namedNodes().length > 0) {
    const called = cursor.parsed("an address", (text) => addressCalled(text, role));
    if (called !== undefined || cursor.isRefused) return called;
  }
  if (namesNode(cursor.scalar ?? "")) return cursor.parsed("an address", readAddressCell)?.address;
  const address = toAddress({ label: "address" }, cursor.value, (code, words) => cursor.warn(code, words));
  return fitted(cursor, address, "BAD_ADDRESS");
}

function readScalar(label: string, given: unknown, warn: Warn): unknown {
  const [, kind, digits = ""] = /^(bool|string|bytes|u?int)(\d*)$/.exec(label) ?? [];
  if (kind === "bool") return toBool({ label }, given);
  if (kind === "uint" || kind === "int")
    return toInteger({ label, kind, size: Number(digits) / 8 }, given, warn);
  if (kind === "string") {
    const bytes = toBytes({ label, kind }, given, warn);
    if (bytes instanceof Misfit) return bytes;
    if (isUtf8(bytes)) return Buffer.from(bytes).toString();
  } else if (kind === "bytes") {
    const value = typeof given === "string" ? given.trim().replace(/^(?!0x)(?=[0-9a-f]+$)/i, "0x") : given;
    const bytes = digits
      ? toFixedBytes({ label, size: Number(digits) }, value)
      : toBytes({ label, kind }, value);
    return bytes instanceof Misfit ? bytes : bytesToHex(bytes);
  }
  return new Misfit(() => ({
    problem: `quorate cannot encode this as a ${label}`,
    fix: "Give the call's data in hex",
  }));
}

/** The value, or nothing if it is a misfit, which is then reported. */
export function fitted<Value>(
  cursor: Cursor,
  value: Value | Misfit,
  code: Code = "BAD_ARGUMENT",
): Value | undefined {
  if (!(value instanceof Misfit)) return value;
  cursor.refuse(code, value.explain());
  return undefined;
}

function refuseCount(cursor: Cursor, label: string, wanted: number, given: number, which = ""): void {
  cursor.refuse("BAD_ARGUMENT", {
    problem: `${label} takes ${countOf(wanted, "value")}, not ${given}`,
    fix: `Give ${wanted || "none"}${which}`,
  });
}

function all(values: unknown[]): unknown[] | undefined {
  return values.includes(undefined) ? undefined : values;
}
