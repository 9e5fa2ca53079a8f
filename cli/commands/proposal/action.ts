/** The action that the words and flags of `proposal create` describe. */
import type { FunctionFragment } from "ethers/abi";

import type { Address } from "../../../base/address";
import { InputError } from "../../../base/errors";
import { isHex } from "../../../base/hex";
import type { PlacedWords } from "../../../base/words";
import type { Consortium } from "../../../consensus/policy/policy";
import { type EncodedCall, readCall } from "../../../input/abi/arguments";
import { wordsCursor } from "../../../input/document/cursor";
import { inRange, MAX_WEI } from "../../../input/option-checks";
import { parseTime, parseWei, tryParseSeconds } from "../../../input/units";
import { identify } from "../../../live/proposals/meaning";
import type { ProposalRequest } from "../../../live/proposals/operations";
import type { RpcClient } from "../../../live/rpc-client";
import { type ContractKind, CONTRACTS } from "../../../sets/contracts";
import { ownFunctions } from "../../../sets/functions";
import { parseAddressFlag } from "../../options/values";
import { type ChangeFlags, changeFrom } from "./change";

export interface ActionFlags extends ChangeFlags {
  readonly to?: string;
  readonly data?: string;
  readonly value?: string;
  readonly contractAddress?: string;
}

export async function actionFrom(
  rpc: RpcClient,
  consortium: Consortium,
  words: readonly string[],
  flags: ActionFlags,
): Promise<{ action: ProposalRequest["action"]; functions: FunctionFragment[] }> {
  const { to, data, value } = flags;
  const [name, ...args] = words;
  const change = await changeFrom(flags, consortium);
  const isCall = (to ?? data ?? value ?? name) !== undefined;
  if (change && isCall)
    throw usage({
      problem: "A proposal is either a call or a change of the consortium",
      fix: "Create one of each",
    });
  if (change) return { action: change, functions: [] };
  if (to === undefined || (name ?? data ?? value) === undefined) {
    throw usage({
      problem:
        "Say what to propose: --to and a function with its arguments, or a change such as --add-member or --rule",
    });
  }
  if (name !== undefined && data !== undefined)
    throw usage({ problem: "Give either a function or --data, not both" });

  const usual = (to === "allowlist" ? flags.contractAddress : undefined) ?? usualAddressOf(to);
  const target = await parseAddressFlag(usual ?? to, "--to");
  const valueWei = inRange("value in wei", parseWei(value ?? "0", "--value"), 0n, MAX_WEI);
  const call = name === undefined ? undefined : encodeCall(name, args, await identify(rpc, target));
  if (call) return { action: { target, data: call.data, valueWei }, functions: [call.fragment] };
  const bytes = (data ?? "0x").trim().toLowerCase();
  if (!isHex(bytes)) throw usage({ problem: "--data must be 0x and pairs of hex digits" });
  return { action: { target, data: bytes, valueWei }, functions: [] };
}

/** A length of time from `start`, or a moment. */
export function parseExpiry(text: string, start: number): number {
  // A number with no unit is a moment.
  const length = /^(?!0x).*[a-z]$/i.test(text.trim()) ? tryParseSeconds(text) : undefined;
  const expiry = length === undefined ? parseTime(text, "--expires") : start + Number(length);
  if (expiry > start) return expiry;
  throw usage({
    problem: "--expires is not in the future",
    fix: "Give a later date, or a length of time such as 12h or 7d",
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
