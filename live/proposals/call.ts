/** From the call that somebody asks for to its target and calldata. */
import type { FunctionFragment } from "ethers/abi";

import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Hex, isHex } from "../../base/hex";
import { option } from "../../base/terms";
import type { PlacedWords } from "../../base/words";
import { type EncodedCall, readCall } from "../../input/abi/arguments";
import { parseCheckedAddress } from "../../input/checked-address";
import { wordsCursor } from "../../input/document/cursor";
import { inRange, MAX_WEI } from "../../input/option-checks";
import { type ContractKind, CONTRACTS } from "../../sets/contracts";
import { ownFunctions } from "../../sets/functions";
import { LiveContract } from "../contract";
import { answerAfter } from "./batch";
import { identify } from "./meaning";
import type { OwnerView } from "./owner";
import type { OwnerCall } from "./proposal";

export interface CallRequest {
  /** An address, or allowlist, consortium, registry, validator-config or validator-config-v2 for that contract's usual one. */
  readonly to?: string | undefined;
  /** The name of a function of one of quorate's contracts, or a whole signature. A commit finds its draft's hash by itself. */
  readonly function?: string | undefined;
  /** Its arguments, as the command takes them: a list as `[a, b]`, and a BLS key whole. */
  readonly args?: readonly string[] | undefined;
  /** Calldata, in place of a function. */
  readonly data?: string | undefined;
  /** Paid from the PolicyOwner's balance. */
  readonly valueWei?: bigint | undefined;
}

export interface Call extends OwnerCall {
  readonly fragment?: FunctionFragment;
}

/**
 * @param earlier The calls before it in its batch.
 * @param allowlist Where the allowlist is, if not at its usual address.
 */
export async function callFor(
  owner: OwnerView,
  request: CallRequest,
  earlier: readonly OwnerCall[],
  allowlist: Address | undefined,
): Promise<Call> {
  const { to, function: name, args = [], data, valueWei } = request;
  if (to === undefined || (name ?? data ?? valueWei) === undefined) {
    throw usage({
      problem: `Say what to propose: ${option("to")} and a function with its arguments, or a change such as ${option("addMembers")} or ${option("rules")}`,
    });
  }
  if (name !== undefined && data !== undefined)
    throw usage({ problem: `Give either a function or ${option("data")}, not both` });

  const usual = (to === "allowlist" ? allowlist : undefined) ?? usualAddressOf(to);
  const target = parseCheckedAddress(usual ?? to, option("to"), "account");
  const value = inRange("value in wei", valueWei ?? 0n, 0n, MAX_WEI);
  const contract = name === undefined ? undefined : await identify(owner.rpc, target);
  const namesDraft =
    contract === "consortium" ? /^(commit|cancelCommit)$/.test(name ?? "") : name === "commitDraft";
  const words = namesDraft && args.length === 0 ? [await draftHashAfter(owner, earlier, target)] : args;
  const call = name === undefined ? undefined : encodeCall(name, words, contract);
  if (call) return { target, value, data: call.data, fragment: call.fragment };
  const bytes = (data ?? "0x").trim().toLowerCase();
  if (!isHex(bytes)) throw usage({ problem: `${option("data")} must be 0x and pairs of hex digits` });
  return { target, value, data: bytes };
}

/** The hash of the draft that `calls` would leave in the registry, or in ConsortiumValidators, which has the same view. */
async function draftHashAfter(owner: OwnerView, calls: readonly OwnerCall[], target: Address): Promise<Hex> {
  const registry = await LiveContract.at(owner.rpc, "registry", target);
  if (await registry.tryAsk("draftHash"))
    return answerAfter(owner, calls, { target, value: 0n, data: registry.encode("draftHash", []) });
  throw new InputError("FUNCTION_UNKNOWN", {
    problem: `The contract at ${target} has no commitDraft. A registry of an earlier build cannot name its draft`,
    fix: "Propose commitValidatorCommittee, in one batch with the edits",
  });
}

function encodeCall(
  name: string,
  words: readonly string[],
  contract: ContractKind | undefined,
): EncodedCall | undefined {
  const typed = wordsCursor(
    { name, words: words.length > 0 ? words : undefined },
    ({ path: [part, index] }) =>
      typeof index === "number"
        ? `Argument ${index + 1}`
        : part === "name"
          ? "The function"
          : "The arguments",
  );
  return readCall(typed.child("name"), typed.child("words"), ownFunctions(contract));
}

function usage(words: PlacedWords): InputError {
  return new InputError("BAD_USAGE", words);
}

/** Where `genesis create` puts the validator set of this name. */
function usualAddressOf(name: string): Address | undefined {
  return CONTRACTS.find(({ kind, role }) => kind === name && role !== "owner")?.usualAddress;
}
