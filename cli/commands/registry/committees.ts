import { fetchCommittees } from "../../../live/registry";
import { openContract } from "../../contract-functions/call";
import { type ContractFlags, REGISTRY } from "../../contract-functions/targets";
import type { Output } from "../../output";
import { formatCommittees } from "./format";

export async function run(_: readonly string[], flags: ContractFlags, output: Output): Promise<0> {
  const state = await fetchCommittees(await openContract(REGISTRY, flags));
  output.result({ ...state, pending: state.pending ?? null }, () => formatCommittees(state));
  return 0;
}
