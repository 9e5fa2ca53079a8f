import { fetchCommittees } from "../../../live/registry";
import { checkProxyAdmin, describeUpgrader, fetchControl } from "../../../live/registry-control";
import { openContract } from "../../contract-functions/call";
import { type ContractFlags, REGISTRY } from "../../contract-functions/targets";
import { formatFields, type Output } from "../../output";
import { formatCommittees } from "./format";

export async function run(_: readonly string[], flags: ContractFlags, output: Output): Promise<0> {
  const registry = await openContract(REGISTRY, flags);
  const state = await fetchCommittees(registry);
  const control = await fetchControl(registry);
  const { owner, proxyAdmin = null } = control;
  output.report(checkProxyAdmin(control, owner));
  output.result({ ...state, pending: state.pending ?? null, owner, proxyAdmin }, () => [
    ...formatCommittees(state),
    "",
    ...formatFields([
      ["Owned by", owner],
      ["Can upgrade", describeUpgrader(control)],
    ]),
  ]);
  return 0;
}
