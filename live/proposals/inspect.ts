import { TypedDataEncoder } from "ethers/hash";

import { InputError, isRefusal, QuorateError } from "../../base/errors";
import { writeFileSafely } from "../../base/write-file";
import { NodeError } from "../endpoint";
import { clientFor, type NodeSource } from "../node-source";
import type { Assessment } from "../write/assess";
import { Clearance, type GuardOptions } from "../write/guard";
import { openProposal, type ProposalSource, type Reviewed, type ReviewOptions, tryProposal } from "./open";
import { ownerAddressOf } from "./owner";
import { proposalPage } from "./page/page";
import { typedDataOf } from "./proposal";
import { changeOf } from "./rehearse";

export interface InspectProposalOptions
  extends ReviewOptions, Omit<GuardOptions, "allowHalt" | "assumeYes" | "confirm" | "dryRun"> {
  /** Refuses a proposal for any other PolicyOwner. */
  readonly owner?: string | undefined;
  /** Where to write a page on which members read the proposal, and sign it with a wallet. */
  readonly html?: string | undefined;
  /** Replaces `html` if it has other content. */
  readonly overwrite?: boolean | undefined;
}

export interface ProposalInspection extends Reviewed {
  /** Whether the action would run without halting the chain, and no signature has been tampered with. */
  readonly isSound: boolean;
  /** Absent if the action has run, or cannot. */
  readonly rehearsal: Assessment | undefined;
  /** Why the action cannot run. */
  readonly failure: QuorateError | undefined;
  /** For a wallet's `eth_signTypedData_v4`. */
  readonly typedData: unknown;
}

/**
 * Decodes and rehearses a proposal, and says whose approval is missing.
 * @example const { review, isSound } = await inspectProposal(url, "west.json");
 */
export async function inspectProposal(
  node: NodeSource,
  proposal: ProposalSource,
  options: InspectProposalOptions = {},
): Promise<ProposalInspection> {
  const rpc = clientFor(node);
  const owner = options.owner === undefined ? undefined : ownerAddressOf(options.owner);
  const review = await openProposal(rpc, proposal, options);
  if (owner !== undefined && owner !== review.proposal.owner) {
    throw new InputError("OWNER_MISMATCH", {
      problem: `The proposal is for ${review.proposal.owner}, not ${owner}`,
      fix: "Check the file",
    });
  }
  const trial =
    review.state === "executed" ? undefined : await tryProposal(rpc, review, options).catch(asFailure);
  const [failure, tried] = trial instanceof QuorateError ? [trial, undefined] : [undefined, trial];
  const clearance = tried && (await Clearance.obtain(rpc, changeOf(review), { ...options, allowHalt: true }));
  const [rehearsal, findings] = [clearance?.assessment, tried?.findings ?? []];
  if (options.html !== undefined) {
    const [course, { assumeOnline }] = [clearance?.course, options];
    const page = proposalPage({ review, findings, rehearsal, course, failure, assumeOnline });
    await writeFileSafely(options.html, page, { overwrite: options.overwrite });
  }

  const isAltered = review.approvals.some(({ status }) => status === "invalid");
  const isSound = failure === undefined && !isAltered && rehearsal?.risk !== "halt";
  const { domain, types, message } = typedDataOf(review.proposal);
  const typedData: unknown = TypedDataEncoder.getPayload(domain, types, message);
  return { review, findings, isSound, rehearsal, failure, typedData };
}

/** A node that gives no answer says nothing about the action. */
function asFailure(error: unknown): QuorateError {
  if (isRefusal(error) && !(error instanceof NodeError)) return error;
  throw error;
}
