import { InputError, QuorateError } from "../../base/errors";
import type { ProposalReview } from "../../live/proposals/review";
import type { RpcClient } from "../../live/rpc-client";
import type { Assessment } from "../../live/write/assess";
import type { CommandDefinition } from "../command";
import type { Output } from "../output";
import { addDecodeFlag, type DecodeFlags, ownerFrom, reviewFiles } from "../proposal-flags";
import { addGuardFlags, type GuardFlags, guardOptionsFrom, requireRpc } from "../write-flags";

interface Options extends GuardFlags, DecodeFlags {
  readonly owner?: string;
}

interface Trial {
  readonly rehearsal?: Assessment;
  /** Why the action cannot run. */
  readonly failure?: { readonly code: string; readonly message: string };
}

/** Nothing is sent or asked here. */
const IDLE_FLAGS = ["--dry-run", "--yes", "--allow-halt"];

export const command: CommandDefinition<Options> = {
  path: ["proposal", "show"],
  summary: "Decode and rehearse a proposal, and say whose approval is missing",
  examples: [
    "quorate proposal show west.json --rpc http://127.0.0.1:8545",
    "quorate proposal show --rpc http://127.0.0.1:8545",
  ],

  configure(command) {
    command
      .argument("[files...]", "copies of one proposal; with none, the consortium itself is shown")
      .option("--owner <address>", "the policy owner (default: the proposal's, or else 0x…7779)");
    for (const option of addDecodeFlag(addGuardFlags(command)).options) {
      if (IDLE_FLAGS.includes(option.long ?? "")) option.hideHelp();
    }
  },

  async run(files, flags, output) {
    const { formatConsortium, formatProposal, proposalJson } = await import("../format/proposal");
    const rpc = await requireRpc(flags);
    const owner = await ownerFrom(flags.owner);
    if (files.length === 0) {
      const { OwnerView } = await import("../../live/proposals/owner");
      const { describeConsortium } = await import("../../sets/policy-owner/describe");
      const view = await OwnerView.open(rpc, owner);
      const [consortium, policyVersion] = await Promise.all([view.consortium(), view.policyVersion()]);
      output.result({ owner, policyVersion, ...describeConsortium(consortium) }, () =>
        formatConsortium(owner, consortium),
      );
      return 0;
    }

    const review = await reviewFiles(rpc, files, flags);
    if (flags.owner !== undefined && owner !== review.proposal.owner) {
      throw new InputError("OWNER_MISMATCH", {
        problem: `The proposal is for ${review.proposal.owner}, not ${owner}`,
        fix: "Check the file",
      });
    }
    const { rehearsal, failure } =
      review.state === "executed" ? {} : await tryOut(rpc, review, flags, output);
    const { typedDataOf } = await import("../../live/proposals/proposal");
    const { TypedDataEncoder } = await import("ethers/hash");
    const { domain, types, message } = typedDataOf(review.proposal);
    const typedData: unknown = TypedDataEncoder.getPayload(domain, types, message);
    output.result(
      { ...proposalJson(review), rehearsal: rehearsal ?? null, failure: failure ?? null, typedData },
      () => formatProposal(review, rehearsal, ...(failure ? [["Cannot run", failure.message] as const] : [])),
    );
    const isAltered = review.approvals.some(({ status }) => status === "invalid");
    return failure || isAltered || rehearsal?.risk === "halt" ? 1 : 0;
  },
};

async function tryOut(
  rpc: RpcClient,
  review: ProposalReview,
  flags: Options,
  output: Output,
): Promise<Trial> {
  const { changeOf, tryAction } = await import("../../live/proposals/rehearse");
  const { guard } = await import("../../live/write/guard");
  try {
    output.report(await tryAction(rpc, review));
  } catch (error) {
    const { NodeError } = await import("../../live/endpoint");
    if (!(error instanceof QuorateError) || error instanceof NodeError) throw error;
    return { failure: { code: error.code, message: error.message } };
  }
  return {
    rehearsal: await guard(rpc, changeOf(review), {
      ...(await guardOptionsFrom(flags, output)),
      allowHalt: true,
    }),
  };
}
