/** A contract's function and its arguments, as they were typed. */
import { parseCheckedAddress } from "../../input/checked-address";
import { LiveContract } from "../../live/contract";
import { requireRpc } from "../options/rpc";
import type { ContractFlags, ContractTarget } from "./targets";
import { parseArgument } from "./values";

export interface TypedCall {
  readonly target: ContractTarget;
  readonly name: string;
  readonly parameters: readonly string[];
  readonly texts: readonly string[];
}

export async function openContract(
  { kind, defaultAddress }: ContractTarget,
  flags: ContractFlags,
): Promise<LiveContract> {
  const address = parseCheckedAddress(flags.address ?? defaultAddress, "--address");
  return LiveContract.at(await requireRpc(flags), kind, address);
}

export function argumentsOf({ name, parameters, texts }: TypedCall, contract: LiveContract): unknown[] {
  const { inputs } = contract.fragmentOf(name);
  return inputs.map((input, index) =>
    parseArgument(input, texts[index] ?? "", parameters[index] ?? input.name),
  );
}
