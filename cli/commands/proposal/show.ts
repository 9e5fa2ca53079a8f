import { TypedDataEncoder } from "ethers/hash";

import { InputError, QuorateError } from "../../../base/errors";
import { NodeError } from "../../../live/endpoint";
import { OwnerView } from "../../../live/proposals/owner";
import { typedDataOf } from "../../../live/proposals/proposal";
import { changeOf, tryAction } from "../../../live/proposals/rehearse";
import type { ProposalReview } from "../../../live/proposals/review";
import type { RpcClient } from "../../../live/rpc-client";
import type { Assessment } from "../../../live/write/assess";
import { guard } from "../../../live/write/guard";
import { describeConsortium } from "../../../sets/policy-owner/describe";
import type { GuardFlags } from "../../flags/write";
import { requireRpc } from "../../options/rpc";
import { guardOptionsFrom } from "../../options/write";
import type { Output } from "../../output";
import { formatConsortium, formatProposal, proposalJson } from "./format";
import { type DecodeFlags, ownerFrom, reviewFiles } from "./options";

interface Options extends GuardFlags, DecodeFlags {
  readonly owner?: string;
}

interface Trial {
  readonly rehearsal?: Assessment;
  /** Why the action cannot run. */
  readonly failure?: { readonly code: string; readonly message: string };
}

export async function run(files: readonly string[], flags: Options, output: Output): Promise<0 | 1> {
  const rpc = await requireRpc(flags);
  const owner = await ownerFrom(flags.owner);
  if (files.length === 0) {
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
  const { rehearsal, failure } = review.state === "executed" ? {} : await tryOut(rpc, review, flags, output);
  const { domain, types, message } = typedDataOf(review.proposal);
  const typedData: unknown = TypedDataEncoder.getPayload(domain, types, message);
  output.result(
    { ...proposalJson(review), rehearsal: rehearsal ?? null, failure: failure ?? null, typedData },
    () => formatProposal(review, rehearsal, ...(failure ? [["Cannot run", failure.message] as const] : [])),
  );
  const isAltered = review.approvals.some(({ status }) => status === "invalid");
  return failure || isAltered || rehearsal?.risk === "halt" ? 1 : 0;
}

async function tryOut(
  rpc: RpcClient,
  review: ProposalReview,
  flags: Options,
  output: Output,
): Promise<Trial> {
  try {
    output.report(await tryAction(rpc, review));
  } catch (error) {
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
