/** `proposal show` without a file. */
import { InputError } from "../../../base/errors";
import { fetchConsortium } from "../../../live/proposals/owner";
import { describeConsortium } from "../../../sets/policy-owner/describe";
import type { RpcFlags } from "../../flags/rpc";
import { requireRpc } from "../../options/rpc";
import type { Output } from "../../output";
import { formatConsortium } from "./format";

export async function run(
  _: readonly string[],
  flags: RpcFlags & { readonly owner?: string; readonly html?: string },
  output: Output,
): Promise<0> {
  if (flags.html !== undefined)
    throw new InputError("BAD_USAGE", {
      problem: "--html writes a proposal's page",
      fix: "Name the proposal's file",
    });
  const { owner, consortium, policyVersion, findings } = await fetchConsortium(
    await requireRpc(flags),
    flags.owner ?? flags.folder?.network.chain.policyOwnerAddress,
  );
  output.report(findings);
  output.result({ owner, policyVersion, ...describeConsortium(consortium) }, () =>
    formatConsortium(owner, consortium),
  );
  return 0;
}
