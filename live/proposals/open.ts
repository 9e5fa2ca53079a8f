/** What every workflow does first with the proposal that it is given. */
import { FunctionFragment } from "ethers/abi";

import { InputError } from "../../base/errors";
import type { Finding } from "../../base/findings";
import { option } from "../../base/terms";
import type { RpcClient } from "../rpc-client";
import { readProposal } from "./file";
import type { Proposal } from "./proposal";
import { tryAction } from "./rehearse";
import { type ProposalReview, reviewProposal } from "./review";

/** A proposal, its file, or copies of that file with different signatures. */
export type ProposalSource = Proposal | string | readonly string[];

export interface ReviewOptions {
  /** Signatures such as "setLimit(uint256 limit)", which decode a call to a contract that is not quorate's. */
  readonly functions?: readonly string[] | undefined;
  /** Told what the proposal does, before anything is asked or signed. */
  readonly onReviewed?: ((review: ProposalReview) => void) | undefined;
  /** Told of each of the result's `findings` at the same point. */
  readonly onFinding?: ((finding: Finding) => void) | undefined;
}

export interface Reviewed {
  /** What the proposal does, and where it stands now. */
  readonly review: ProposalReview;
  /** What an approver should know. */
  readonly findings: readonly Finding[];
}

/** Reads the proposal, and asks the chain where it stands. */
export async function openProposal(
  rpc: RpcClient,
  source: ProposalSource,
  { functions = [], onReviewed }: ReviewOptions = {},
): Promise<ProposalReview> {
  const review = await reviewProposal(rpc, await proposalIn(source), functions.map(parseSignature));
  onReviewed?.(review);
  return review;
}

/** Throws unless the proposal is open and its action would succeed now. */
export async function tryProposal(
  rpc: RpcClient,
  review: ProposalReview,
  { onFinding }: ReviewOptions,
): Promise<Reviewed> {
  const findings = await tryAction(rpc, review);
  for (const finding of findings) onFinding?.(finding);
  return { review, findings };
}

async function proposalIn(source: ProposalSource): Promise<Proposal> {
  if (typeof source === "string") return readProposal(source);
  const [file, ...copies] = Array.isArray(source) ? (source as string[]) : [];
  if (file !== undefined) return readProposal(file, ...copies);
  const { action, signatures } = Object(source) as Partial<Proposal>;
  if (typeof action?.nonce === "bigint" && Array.isArray(signatures)) return source as Proposal;
  throw new InputError("NOT_A_PROPOSAL", {
    problem: "What was given for a proposal is neither a file nor a proposal",
    fix: "Give its file, or the review.proposal of an earlier result",
  });
}

function parseSignature(signature: string): FunctionFragment {
  try {
    return FunctionFragment.from(signature);
  } catch {
    throw new InputError("BAD_USAGE", {
      problem: `${option("functions")} needs a whole signature, such as "setLimit(uint256 limit)"`,
    });
  }
}
