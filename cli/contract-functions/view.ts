import { stringify } from "yaml";

import { printable } from "../../base/errors";
import { namedCell } from "../../base/names";
import type { Output } from "../output";
import { argumentsOf, openContract, type TypedCall } from "./call";
import type { ContractFlags } from "./targets";
import { plainValues } from "./values";

export async function view(call: TypedCall, flags: ContractFlags, output: Output): Promise<0> {
  const contract = await openContract(call.target, flags);
  const answers = await contract.ask<unknown[]>(call.name, ...argumentsOf(call, contract));
  const result = plainValues(contract.fragmentOf(call.name).outputs, answers);
  // The failsafe schema leaves hex unquoted.
  const withName = (_key: unknown, value: unknown): unknown =>
    typeof value === "string" ? namedCell(value) : value;
  const lines = stringify(result, withName, {
    schema: "failsafe",
    customTags: ["bool", "int"],
    lineWidth: 0,
  });
  output.result({ block: contract.blockNumber, result }, () => lines.trimEnd().split("\n").map(printable));
  return 0;
}
