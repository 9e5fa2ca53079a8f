/** What an action does, worked out from its target's code and its calldata alone. */
import { AbiCoder, type FunctionFragment, type ParamType, type Result } from "ethers/abi";

import type { Address } from "../../base/address";
import { QuorateError, quote } from "../../base/errors";
import { type Hex, isHex } from "../../base/hex";
import type { BlsIdentity } from "../../consensus/bls";
import { type ChangeCall, type ConsortiumChange, decodeChange } from "../../consensus/policy/change";
import type { ConsortiumMember } from "../../consensus/policy/policy";
import { formatPolicy } from "../../consensus/policy/text";
import { formatWei } from "../../input/units";
import { decodeOrganisationName } from "../../sets/consortium/layout";
import { type ContractKind, kindsWith } from "../../sets/contracts";
import { builtInAt, IMPLEMENTATION_SLOT, implementationIn, recogniseBuild } from "../../sets/recognise";
import { functionsOf } from "../../sets/view";
import type { RpcClient } from "../rpc-client";
import { nodeReader } from "../state-reader";
import { OWNER_ABI } from "./owner";
import type { OwnerCall } from "./proposal";

export interface Meaning {
  /** Which of quorate's contracts the target is, if it is one. */
  readonly contract: ContractKind | undefined;
  /** Whose function is called. A contract that quorate does not know may still have that interface. */
  readonly interfaceOf: ContractKind | undefined;
  /** For people, a line for each effect. */
  readonly lines: readonly string[];
  /** Whether `lines` account for every byte of the calldata. */
  readonly isDecoded: boolean;
  /** The function that is called, unless it is the policy owner's own or cannot be decoded. */
  readonly functionName?: string;
  /** Of that function, with its parameters' names. */
  readonly signature?: string;
  readonly change?: ConsortiumChange;
  /** The key that a call gives to the registry, which cannot verify its proof. */
  readonly blsIdentity?: BlsIdentity | undefined;
}

const BLS_TUPLES = ["(bytes32,bytes32,bytes32)", "(bytes32,bytes16)"];

/** @param others Functions that the reader vouches for, for a contract that is not one of quorate's. */
export async function explainCall(
  rpc: RpcClient,
  owner: Address,
  { target, data, value }: OwnerCall,
  others: readonly FunctionFragment[] = [],
): Promise<Meaning> {
  const payment = value > 0n || data === "0x" ? [`pay ${formatWei(value)}`] : [];
  if (target === owner) {
    const change = changeIn(data);
    const lines = [...describeChange(change), ...payment];
    return { contract: "policy-owner", interfaceOf: undefined, lines, isDecoded: true, change };
  }

  const contract = await identify(rpc, target);
  const kinds = contract === undefined ? kindsWith("validators", "committee") : [contract];
  const fragment = [...others, ...kinds.flatMap(functionsOf)].find(({ selector }) =>
    data.startsWith(selector),
  );
  const args = fragment && argumentsOf(fragment, data);
  if (fragment === undefined || args === undefined) {
    const lines = data === "0x" ? payment : [`a call that cannot be decoded: ${data}`, ...payment];
    return { contract, interfaceOf: contract, lines, isDecoded: data === "0x" };
  }
  const [only, rival] = kinds.filter((kind) =>
    functionsOf(kind).some(({ selector }) => selector === fragment.selector),
  );
  const interfaceOf = contract ?? (rival === undefined ? only : undefined);
  const shown = fragment.inputs.map((type, index) =>
    contract === "consortium" && type.type === "bytes32" && type.name !== "hash"
      ? decodeOrganisationName(args[index] as Hex)
      : describeValue(type, args[index]),
  );
  const [publicKey, proofOfPossession] = shown.slice(-2).filter((text) => isHex(text));
  const hasKey = interfaceOf === "registry" && fragment.inputs.at(-1)?.format() === BLS_TUPLES[1];
  const named = fragment.inputs.map(
    ({ name }, index) => `${name && `${name.replace(/^_/, "")}: `}${shown[index] ?? ""}`,
  );
  return {
    contract,
    interfaceOf,
    functionName: fragment.name,
    signature: fragment.format("full"),
    lines: [`${fragment.name}(${named.join(", ")})`, ...payment],
    isDecoded: true,
    blsIdentity: hasKey && publicKey && proofOfPossession ? { publicKey, proofOfPossession } : undefined,
  };
}

/** A batch as a whole. Each call's lines come under its number and its target. */
export function explainBatch(calls: readonly (OwnerCall & { readonly meaning: Meaning })[]): Meaning {
  const lines = calls.flatMap(({ target, meaning: { contract, lines } }, index) =>
    lines.map((line) => `${index + 1}. ${target}${contract ? ` (${contract})` : ""}: ${line}`),
  );
  const isDecoded = calls.every(({ meaning }) => meaning.isDecoded);
  return { contract: "policy-owner", interfaceOf: undefined, lines, isDecoded };
}

/** Which of our validator sets it is: by its code, or by that of its ERC-1967 implementation. */
export async function identify(rpc: RpcClient, target: Address): Promise<ContractKind | undefined> {
  const builtIn = builtInAt(target);
  if (builtIn) return builtIn.kind;
  const [word] = await nodeReader(rpc).storageAt(target, [IMPLEMENTATION_SLOT]);
  const code = await rpc.call("eth_getCode", implementationIn(word) ?? target, "latest");
  const contract = isHex(code) ? recogniseBuild(code) : undefined;
  return contract?.role === "owner" ? undefined : contract?.kind;
}

/** Only if they encode back to `data`: otherwise the target might read something else from it. */
function argumentsOf({ inputs, selector }: FunctionFragment, data: Hex): Result | undefined {
  const coder = AbiCoder.defaultAbiCoder();
  try {
    const args = coder.decode(inputs, `0x${data.slice(10)}`);
    return selector + coder.encode(inputs, args).slice(2) === data ? args : undefined;
  } catch {
    return undefined;
  }
}

function changeIn(data: Hex): ConsortiumChange {
  for (const name of ["changeMembership", "changePolicies"] as const) {
    const fragment = OWNER_ABI.getFunction(name);
    const args: unknown = fragment && argumentsOf(fragment, data);
    if (args) return decodeChange({ name, args } as ChangeCall);
  }
  throw new QuorateError("ACTION_UNREADABLE", {
    problem:
      "The action calls the policy owner itself, but is no well-formed change of its membership or policies",
    fix: "Do not approve it",
  });
}

function describeChange(change: ConsortiumChange): string[] {
  if (change.kind === "policies") {
    return [
      ...change.rules.map(({ kind, rule }) => `set the rule for ${kind} to ${formatPolicy(rule)}`),
      ...change.policies.map(({ organisation, name, rule }) =>
        rule ? `set ${organisation}/${name} to ${formatPolicy(rule)}` : `delete ${organisation}/${name}`,
      ),
      "void every other open proposal",
    ];
  }
  return [
    ...change.addedOrganisations.flatMap(({ name, policies }) => [
      `admit the organisation ${name}`,
      ...policies.map((policy) => `set ${name}/${policy.name} to ${formatPolicy(policy.rule)}`),
    ]),
    ...change.removedMembers.map((account) => `remove the member ${account}`),
    ...change.changedMembers.map((member) => `make ${member.account} ${describeRoles(member)}`),
    ...change.removedOrganisations.map((name) => `retire the organisation ${name}`),
  ];
}

/** As `--add-member` takes them: "North.admin+peer". */
export function describeRoles({ organisation, roles }: ConsortiumMember): string {
  return `${organisation}.${roles.join("+") || "member"}`;
}

/** In full: an approver must see all that is signed. */
function describeValue(type: ParamType, value: unknown): string {
  if (!Array.isArray(value)) {
    return type.type === "string"
      ? quote(String(value).replace(/["\\]/g, "\\$&"), Infinity)
      : String(value).toLowerCase();
  }
  const parts = Array.from(value, (part, index) =>
    describeValue(type.arrayChildren ?? type.components?.[index] ?? type, part),
  );
  if (BLS_TUPLES.includes(type.format())) return `0x${parts.map((word) => word.slice(2)).join("")}`;
  return type.isArray() ? `[${parts.join(", ")}]` : `(${parts.join(", ")})`;
}
