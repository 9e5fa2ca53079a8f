/** The action that the words and flags of `proposal create` describe. */
import { AbiCoder, type FunctionFragment } from "ethers/abi";

import { type Address, ZERO_ADDRESS } from "../../../base/address";
import { InputError } from "../../../base/errors";
import { type Hex, isHex } from "../../../base/hex";
import { spreadsheetDamage } from "../../../base/spreadsheet";
import type { PlacedWords } from "../../../base/words";
import type { Consortium } from "../../../consensus/policy/policy";
import { addressField } from "../../../input/list/fields";
import { inRange, MAX_WEI } from "../../../input/option-checks";
import { parseData } from "../../../input/read-data";
import { parseSeconds, parseTime, parseWei } from "../../../input/units";
import { identify } from "../../../live/proposals/meaning";
import type { ProposalRequest } from "../../../live/proposals/operations";
import type { RpcClient } from "../../../live/rpc-client";
import { readValues } from "../../../rehearsal/plan/arguments";
import { Field, type PlanFault } from "../../../rehearsal/plan/field";
import { readFunction } from "../../../rehearsal/plan/functions";
import { type ContractKind, CONTRACTS } from "../../../sets/contracts";
import { parseAddressFlag } from "../../options/values";
import { type ChangeFlags, changeFrom } from "./change";

export interface ActionFlags extends ChangeFlags {
  readonly to?: string;
  readonly data?: string;
  readonly value?: string;
  readonly contractAddress?: string;
}

const ADDRESS = addressField("address", /address/);
const SECONDS_PER_DAY = 86_400;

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
  if (name !== undefined) {
    const { fragment, calldata } = await encodeCall(name, args, await identify(rpc, target));
    return { action: { target, data: calldata, valueWei }, functions: [fragment] };
  }
  const bytes = (data ?? "0x").trim().toLowerCase();
  if (!isHex(bytes)) throw usage({ problem: "--data must be 0x and pairs of hex digits" });
  return { action: { target, data: bytes, valueWei }, functions: [] };
}

/** A length of time from `start`, or a moment. */
export function parseExpiry(text: string, start: number): number {
  const [, days] = /^(\d{1,5}) ?d(?:ays?)?$/.exec(text) ?? [];
  if (days !== undefined) return start + Number(days) * SECONDS_PER_DAY;
  const expiry = /^\d{1,8} ?(?:s|m|min|h)$/.test(text)
    ? start + Number(parseSeconds(text, "--expires"))
    : parseTime(text, "--expires");
  if (expiry > start) return expiry;
  throw usage({
    problem: "--expires is not in the future",
    fix: "Give a later date, or a length of time such as 12h or 7d",
  });
}

/** Values are read as a plan's are, so a BLS key is given whole and a list as `[a, b]`. */
async function encodeCall(
  name: string,
  words: readonly string[],
  contract: ContractKind | undefined,
): Promise<{ fragment: FunctionFragment; calldata: Hex }> {
  const faults: PlanFault[] = [];
  const refusal = ({ code, path: [subject, index], words }: PlanFault): InputError =>
    new InputError(code, {
      place: typeof index === "number" ? `Argument ${index + 1}` : String(subject),
      ...words,
    });
  const fragment = readFunction(new Field(name, ["The function"], faults), contract);
  const given = await Promise.all(
    words.map(async (word, index) => {
      const isNested = fragment?.inputs[index]?.type !== "string" && /^\s*[[{]/.test(word);
      return isNested ? (await parseData(word, `Argument ${index + 1}`)).value : word;
    }),
  );
  const values = fragment
    ? readValues(new Field(given, ["The arguments"], faults), fragment.inputs, readAddress)
    : [];
  if (faults[0] !== undefined) throw refusal(faults[0]);
  if (fragment === undefined) throw usage({ problem: "Give a function's name or signature" });
  const encoded = AbiCoder.defaultAbiCoder().encode(fragment.inputs, values);
  return { fragment, calldata: `${fragment.selector as Hex}${encoded.slice(2)}` };
}

function readAddress(field: Field): Address {
  const damage = spreadsheetDamage(field.scalar);
  if (damage) field.refuse("BAD_ADDRESS", { problem: `${field.shown} is not an address. ${damage}` });
  const read = (text: string): Address => ADDRESS.read(text, (code, words) => field.refuse(code, words));
  return field.parsed(read, "an address: 0x and 40 hex digits") ?? ZERO_ADDRESS;
}

function usage(words: PlacedWords): InputError {
  return new InputError("BAD_USAGE", words);
}

/** Where `genesis create` puts the validator set of this name. */
function usualAddressOf(name: string): Address | undefined {
  return CONTRACTS.find(({ kind, role }) => kind === name && role !== "owner")?.usualAddress;
}
