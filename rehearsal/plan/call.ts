import type { Address } from "../../base/address";
import { printable, quote } from "../../base/errors";
import { type Hex, isHex } from "../../base/hex";
import { readCall } from "../../input/abi/arguments";
import type { Cursor } from "../../input/document/cursor";
import { AMOUNT, ARGUMENTS, described, hexText, sectionOf, TEXT } from "../../input/document/schema";
import { tryParseWei } from "../../input/units";
import { type ContractKind, kindsWith } from "../../sets/contracts";
import { ownFunctions } from "../../sets/functions";
import { functionsOf } from "../../sets/view";
import { NAME, type Role } from "./labels";
import type { Call } from "./plan";
import type { Scope } from "./scope";

/** Leaves room above it for the fee. */
const MAX_VALUE_WEI = 2n ** 255n;

export const CALL = sectionOf(
  {
    from: NAME,
    to: described(
      'Also the name of one of our contracts, such as "registry". Default: the validator contract.',
      NAME,
    ),
    function: described("A signature, or the name of a function of one of quorate's contracts.", TEXT),
    args: ARGUMENTS,
    data: hexText("^0[xX]([0-9a-fA-F]{2})*$"),
    value: AMOUNT,
  },
  ["from"],
);

export function readPlannedCall(cursor: Cursor, scope: Scope): Call {
  const members = cursor.keys(CALL.keys);
  const { to, kind } = readTarget(members.to, scope);
  const { value } = members;
  const readWei = (text: string): bigint | undefined =>
    [tryParseWei(text)].find((wei = 0n) => wei < MAX_VALUE_WEI);
  return {
    from: scope.labels.address(members.from, "account"),
    to,
    valueWei: (value.isPresent ? value.fitting('an amount, such as "2 ether"', readWei) : undefined) ?? 0n,
    ...(members.data.isPresent ? readData(members, kind) : encodeCall(members, kind, scope)),
  };
}

function readTarget(
  cursor: Cursor,
  scope: Scope,
): { to: Address | undefined; kind: ContractKind | undefined } {
  if (!cursor.isPresent) {
    if (scope.modes.validatorContract !== undefined)
      return { to: undefined, kind: validatorContractKind(scope) };
    const wayOut = "Give the contract to call, or change the validators with vote steps.";
    cursor.refuse("CONTRACT_NOT_FOUND", {
      problem: "This is missing, and the chain has no validator contract",
      fix: wayOut,
    });
    return { to: undefined, kind: undefined };
  }
  const named = kindsWith("committee").find((name) => name === cursor.scalar && !scope.labels.has(name));
  if (named !== undefined) return { to: scope.use(named, cursor), kind: named };

  const to = scope.labels.address(cursor, "account");
  // One that has been deployed, and is not yet in charge.
  if (to === scope.contracts.consortium) return { to, kind: "consortium" };
  const kind = kindsWith("committee").find((name) => scope.contracts[name] === to);
  if (kind !== undefined) scope.use(kind, cursor);
  return {
    to,
    kind: kind ?? (to === scope.modes.validatorContract ? validatorContractKind(scope) : undefined),
  };
}

/** One that is not ours is taken to have the allowlist's functions, among others. */
function validatorContractKind({ contracts, modes }: Scope): ContractKind {
  return kindsWith("validators").find((kind) => contracts[kind] === modes.validatorContract) ?? "allowlist";
}

type CallMembers = Readonly<Record<"function" | "args" | "data" | "value", Cursor>>;
type Calldata = Pick<Call, "data" | "description">;

function readData({ data, function: name, args }: CallMembers, kind: ContractKind | undefined): Calldata {
  for (const rival of [name, args].filter(({ isPresent }) => isPresent)) {
    rival.refuse("PLAN_VALUE_INVALID", {
      problem: "The call has data too",
      fix: "Give either data, or a function and its args",
    });
  }
  const readHex = (text: string): Hex | undefined => [text.toLowerCase()].find((lower) => isHex(lower));
  const hex = data.fitting("0x and pairs of hex digits", readHex) ?? "0x";
  const known = kind && functionsOf(kind).find(({ selector }) => hex.startsWith(selector));
  return {
    data: hex,
    description: known ? `${known.name}(…)` : hex === "0x" ? "no function" : `${hex.slice(0, 10)}…`,
  };
}

function encodeCall(fields: CallMembers, kind: ContractKind | undefined, scope: Scope): Calldata {
  const { function: name, args, data, value } = fields;
  if (!name.isPresent && !args.isPresent && (value.isPresent || data.isRefused)) {
    return { data: "0x", description: "a payment" };
  }
  const readAddress = (cursor: Cursor, role: Role | undefined): Address => scope.labels.address(cursor, role);
  const call = readCall(name, args, { ...ownFunctions(kind), readAddress, takesBareText: true });
  if (call === undefined) return { data: "0x", description: "" };
  const shown = call.values.map((one) => describeArgument(one, scope.names));
  return { data: call.data, description: `${call.fragment.name}(${shown.join(", ")})` };
}

function describeArgument(value: unknown, names: ReadonlyMap<Address, string>): string {
  if (Array.isArray(value)) return "[…]";
  if (typeof value !== "string") return String(value);
  if (!isHex(value)) return quote(value, 32);
  return value.length > 42 ? `${value.slice(0, 10)}…` : printable(names.get(value) ?? value);
}
