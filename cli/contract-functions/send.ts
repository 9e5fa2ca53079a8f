import { printable } from "../../base/errors";
import { sendContractCall } from "../../live/contract-call";
import { printWrite } from "../format/write";
import { transactionOptionsFrom } from "../options/write";
import type { Output } from "../output";
import { argumentsOf, openContract, type TypedCall } from "./call";
import type { ContractFlags } from "./targets";

const LONGEST_SHOWN = 42;

export async function send(call: TypedCall, flags: ContractFlags, output: Output): Promise<0 | 1> {
  const { name, texts } = call;
  const contract = await openContract(call.target, flags);
  const args = argumentsOf(call, contract);
  const shown = texts.map((text) =>
    printable(text.length > LONGEST_SHOWN ? `${text.slice(0, 10)}…${text.slice(-4)}` : text),
  );
  const result = await sendContractCall(
    contract,
    { name, args, description: `${name}(${shown.join(", ")})` },
    { ...(await transactionOptionsFrom(flags, output)), onFinding: (finding) => output.report([finding]) },
  );
  if (!result.isIgnored) return printWrite(result, output);
  const lines = [
    "The validator had been removed, so the registry deleted its record and ignored the change.",
  ];
  printWrite(result, output, { json: { isIgnored: true }, lines });
  return 1;
}
