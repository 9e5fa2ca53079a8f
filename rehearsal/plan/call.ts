import { AbiCoder } from "ethers/abi";

import type { Address } from "../../base/address";
import { printable, quote } from "../../base/errors";
import { type Hex, isHex } from "../../base/hex";
import { parseWei } from "../../input/units";
import { type ContractKind, contractOf, kindsWith } from "../../sets/contracts";
import { functionsOf } from "../../sets/view";
import { readValues } from "./arguments";
import type { Field } from "./field";
import { readFunction } from "./functions";
import type { Role } from "./labels";
import type { Call } from "./plan";
import type { Scope } from "./scope";

/** Leaves room above it for the fee. */
const MAX_VALUE_WEI = 2n ** 255n;

export function readCall(field: Field, scope: Scope): Call {
  const members = field.members(["from", "to", "function", "args", "data", "value"]);
  const { to, kind } = readTarget(members.to, scope);
  const { value } = members;
  const readWei = (text: string): bigint | undefined => {
    const wei = parseWei(text, "value");
    return wei < MAX_VALUE_WEI ? wei : undefined;
  };
  return {
    from: scope.labels.address(members.from, "account"),
    to,
    valueWei: (value.isGiven ? value.parsed(readWei, 'an amount, such as "2 ether"') : undefined) ?? 0n,
    ...(members.data.isGiven ? readData(members, kind) : encodeCall(members, kind, scope)),
  };
}

function readTarget(field: Field, scope: Scope): { to: Address | undefined; kind: ContractKind | undefined } {
  if (!field.isGiven) {
    if (scope.modes.validatorContract !== undefined)
      return { to: undefined, kind: validatorContractKind(scope) };
    const wayOut = "Give the contract to call, or change the validators with vote steps.";
    field.refuse("CONTRACT_NOT_FOUND", {
      problem: "This is missing, and the chain has no validator contract",
      fix: wayOut,
    });
    return { to: undefined, kind: undefined };
  }
  const named = kindsWith("committee").find((name) => name === field.scalar && !scope.labels.has(name));
  if (named !== undefined) return { to: scope.use(named, field), kind: named };

  const to = scope.labels.address(field, "account");
  const kind = kindsWith("committee").find((name) => scope.contracts[name] === to);
  if (kind !== undefined) scope.use(kind, field);
  return {
    to,
    kind: kind ?? (to === scope.modes.validatorContract ? validatorContractKind(scope) : undefined),
  };
}

/** One that is not ours is taken to have the allowlist's functions, among others. */
function validatorContractKind({ contracts, modes }: Scope): ContractKind {
  return kindsWith("validators").find((kind) => contracts[kind] === modes.validatorContract) ?? "allowlist";
}

type CallFields = Readonly<Record<"function" | "args" | "data" | "value", Field>>;
type Calldata = Pick<Call, "data" | "description">;

function readData({ data, function: name, args }: CallFields, kind: ContractKind | undefined): Calldata {
  for (const rival of [name, args].filter(({ isGiven }) => isGiven)) {
    rival.refuse("PLAN_VALUE_INVALID", {
      problem: "The call has data too",
      fix: "Give either data, or a function and its args",
    });
  }
  const readHex = (text: string): Hex | undefined => [text.toLowerCase()].find((lower) => isHex(lower));
  const hex = data.parsed(readHex, "0x and pairs of hex digits") ?? "0x";
  const known = kind && functionsOf(kind).find(({ selector }) => hex.startsWith(selector));
  return {
    data: hex,
    description: known ? `${known.name}(…)` : hex === "0x" ? "no function" : `${hex.slice(0, 10)}…`,
  };
}

function encodeCall(fields: CallFields, kind: ContractKind | undefined, scope: Scope): Calldata {
  const { function: name, args, data, value } = fields;
  if (!name.isGiven && !args.isGiven && (value.isGiven || data.isRefused)) {
    return { data: "0x", description: "a payment" };
  }
  const fragment = readFunction(name, kind);
  const hasErrors = scope.watchForErrors();
  const readAddress = (field: Field, parameter: string): Address =>
    scope.labels.address(field, roleOf(parameter, kind));
  const values = fragment ? readValues(args, fragment.inputs, readAddress) : [];
  if (fragment === undefined || args.isRefused || hasErrors()) {
    return { data: "0x", description: "" };
  }
  const encoded = AbiCoder.defaultAbiCoder().encode(fragment.inputs, values);
  const shown = values.map((one) => describeArgument(one, scope.names));
  return {
    data: `${fragment.selector as Hex}${encoded.slice(2)}`,
    description: `${fragment.name}(${shown.join(", ")})`,
  };
}

/** Which of a member's two addresses a parameter asks for. Only QBFT knows a validator by its node's address. */
function roleOf(parameter: string, kind: ContractKind | undefined): Role | undefined {
  if ((kind !== undefined && contractOf(kind).role !== "validators") || /account|owner/i.test(parameter))
    return "account";
  return /validator/i.test(parameter) ? "validator" : undefined;
}

function describeArgument(value: unknown, names: ReadonlyMap<Address, string>): string {
  if (Array.isArray(value)) return "[…]";
  if (typeof value !== "string") return String(value);
  if (!isHex(value)) return quote(value, 32);
  return value.length > 42 ? `${value.slice(0, 10)}…` : printable(names.get(value) ?? value);
}
