/** What the commands of `functionCommands` do. */
import { stringify } from "yaml";

import { ZERO_ADDRESS } from "../../base/address";
import { InputError, printable } from "../../base/errors";
import { LiveContract } from "../../live/contract";
import { checkRegistryCall, wasOnlyDeletion } from "../../live/registry";
import { printWrite } from "../format/write";
import { requireRpc } from "../options/rpc";
import { parseAddressFlag } from "../options/values";
import { openWriter } from "../options/write";
import type { Output } from "../output";
import type { ContractFlags, ContractTarget } from "./targets";
import { parseArgument, plainValues } from "./values";

interface TypedCall {
  readonly target: ContractTarget;
  readonly name: string;
  readonly parameters: readonly string[];
  readonly texts: readonly string[];
}

const LONGEST_SHOWN = 42;

export async function openContract(
  { kind, defaultAddress }: ContractTarget,
  flags: ContractFlags,
): Promise<LiveContract> {
  const address = await parseAddressFlag(flags.address ?? defaultAddress, "--address");
  return LiveContract.at(await requireRpc(flags), kind, address);
}

export async function view(call: TypedCall, flags: ContractFlags, output: Output): Promise<0> {
  const contract = await openContract(call.target, flags);
  const answers = await contract.ask<unknown[]>(call.name, ...argumentsOf(call, contract));
  const result = plainValues(contract.fragmentOf(call.name).outputs, answers);
  // The failsafe schema leaves hex unquoted.
  const lines = stringify(result, { schema: "failsafe", customTags: ["bool", "int"], lineWidth: 0 });
  output.result({ block: contract.blockNumber, result }, () => lines.trimEnd().split("\n").map(printable));
  return 0;
}

export async function send(call: TypedCall, flags: ContractFlags, output: Output): Promise<0 | 1> {
  const { name, texts } = call;
  const contract = await openContract(call.target, flags);
  const args = argumentsOf(call, contract);
  if (contract.kind === "registry") output.report(await checkRegistryCall(contract, name, args, flags));
  if (name === "changeOwner" && args[0] === ZERO_ADDRESS && !flags.yes) {
    throw new InputError("ZERO_ADDRESS", {
      problem:
        "<newOwner> is zero, whose key nobody has, so no validator could ever be added or deactivated again",
      fix: "If you mean that, add --yes",
    });
  }

  const shown = texts.map((text) =>
    printable(text.length > LONGEST_SHOWN ? `${text.slice(0, 10)}…${text.slice(-4)}` : text),
  );
  const writer = await openWriter(flags, output, contract.rpc);
  const result = await writer.send(contract.write(name, args, `${name}(${shown.join(", ")})`));
  if (name === "remove" || !wasOnlyDeletion(result.receipt)) return printWrite(result, output);
  const lines = [
    "The validator had been removed, so the registry deleted its record and ignored the change.",
  ];
  printWrite(result, output, { json: { isIgnored: true }, lines });
  return 1;
}

function argumentsOf({ name, parameters, texts }: TypedCall, contract: LiveContract): unknown[] {
  const { inputs } = contract.fragmentOf(name);
  return inputs.map((input, index) =>
    parseArgument(input, texts[index] ?? "", parameters[index] ?? input.name),
  );
}
