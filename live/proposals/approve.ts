/** A member's say on a proposal: a signature in its file, an approval on chain, or the withdrawal of either. */
import type { Address } from "../../base/address";
import { InputError, QuorateError } from "../../base/errors";
import { type Hex, isHex } from "../../base/hex";
import { named } from "../../base/names";
import { option } from "../../base/terms";
import { clientFor, type NodeSource } from "../node-source";
import { openSender, openWriter, type TransactionOptions } from "../open-writer";
import type { RpcClient } from "../rpc-client";
import type { Assessment } from "../write/assess";
import { guard, type GuardOptions } from "../write/guard";
import type { Signer } from "../write/signer";
import { checkChainId, type WriteResult } from "../write/writer";
import { readApproval } from "./approval-file";
import { readProposal, writeProposal } from "./file";
import { openProposal, type ProposalSource, type Reviewed, type ReviewOptions, tryProposal } from "./open";
import { callOwner } from "./owner";
import { type Proposal, proposalId, type SignedApproval, typedDataOf, withSignature } from "./proposal";
import { assertOpen, changeOf } from "./rehearse";
import { type Approval, type ProposalReview, reviewProposal } from "./review";

interface ApprovalOptions extends ReviewOptions {
  /** Approves calldata that cannot be decoded. */
  readonly allowUndecoded?: boolean | undefined;
}

export interface SignProposalOptions
  extends ApprovalOptions, GuardOptions, Pick<TransactionOptions, "sender" | "chainId"> {
  /** What the wallet of `sender`, which is then an address, made of the `typedData` from `inspectProposal`. */
  readonly signature?: string | undefined;
  /** Where the signed proposal is written. Default: the file that it came from, if any. */
  readonly out?: string | undefined;
  /** Replaces `out` if it has other content. */
  readonly overwrite?: boolean | undefined;
}

/** `review.proposal` has the new signature, unless this was a dry run. */
export interface SignedProposal extends Reviewed {
  readonly status: "signed" | "dry-run";
  readonly from: Address;
  readonly rehearsal: Assessment;
  readonly file: string | undefined;
}

/**
 * Decodes and rehearses a proposal, and adds a member's signature to it. Nothing is sent.
 * @example const { review } = await signProposal(url, "west.json", { sender: key });
 */
export async function signProposal(
  node: NodeSource,
  proposal: Proposal | string,
  options: SignProposalOptions,
): Promise<SignedProposal> {
  const rpc = clientFor(node);
  const { review, findings } = await reviewForApproval(rpc, proposal, options);
  await checkChainId(rpc, options.chainId);
  const sender = await openSender(options.sender);
  const from = typeof sender === "string" ? sender : sender.address;
  const sign = signingBy(sender, options);
  assertMaySign(review, from);
  const rehearsal = await guard(rpc, changeOf(review), options);
  if (options.dryRun) return { status: "dry-run", from, review, findings, rehearsal, file: undefined };

  const approval = { account: from, signature: await sign(review.proposal) };
  const source = typeof proposal === "string" ? proposal : undefined;
  return {
    status: "signed",
    from,
    findings,
    rehearsal,
    ...(await keep(rpc, review, [approval], source, options)),
  };
}

/** Like {@link signProposal}, with the approval files that members saved from the proposal's page. It adds all or none. */
export async function addApprovals(
  node: NodeSource,
  file: string,
  approvalFiles: readonly string[],
  options: Omit<SignProposalOptions, "sender" | "signature">,
): Promise<Omit<SignedProposal, "from"> & { readonly from: Address[] }> {
  const rpc = clientFor(node);
  const { review, findings } = await reviewForApproval(rpc, file, options);
  await checkChainId(rpc, options.chainId);
  const approvals: SignedApproval[] = [];
  for (const place of approvalFiles) {
    const approval = await readApproval(place, review.id);
    const { account } = approval;
    assertMaySign(review, account, place);
    const alone = await reviewProposal(rpc, { ...review.proposal, signatures: [approval] });
    if (statusOf(account, alone) === "invalid") {
      throw new QuorateError("SIGNATURE_INVALID", {
        place,
        problem: `That is not a signature of this proposal by ${named(account)}`,
        fix: "Send them the page again, and ask for a new approval",
      });
    }
    approvals.push(approval);
  }
  const rehearsal = await guard(rpc, changeOf(review), options);
  const result = { from: [...new Set(approvals.map(({ account }) => account))], findings, rehearsal };
  if (options.dryRun) return { ...result, status: "dry-run", review, file: undefined };
  return { ...result, status: "signed", ...(await keep(rpc, review, approvals, file, options)) };
}

/** Adds signatures, if they hold, and writes the proposal. */
async function keep(
  rpc: RpcClient,
  review: ProposalReview,
  approvals: readonly SignedApproval[],
  source: string | undefined,
  options: Pick<SignProposalOptions, "out" | "overwrite">,
): Promise<Pick<SignedProposal, "review" | "file">> {
  // Another member may have signed the same file while this one was being asked.
  const latest =
    source === undefined ? review.proposal : await readProposal(source).catch(() => review.proposal);
  const isSame = proposalId(latest) === review.id;
  const after = await reviewAgain(
    rpc,
    review,
    approvals.reduce(withSignature, isSame ? latest : review.proposal),
  );
  const invalid = approvals.find(({ account }) => statusOf(account, after) === "invalid");
  if (invalid) {
    throw new QuorateError("SIGNATURE_INVALID", {
      problem: `That is not a signature of this proposal by ${named(invalid.account)}`,
      fix: "Sign the typedData of quorate proposal show --json",
    });
  }
  const file = options.out ?? source;
  const overwrite = options.overwrite === true || (file === source && isSame);
  if (file !== undefined) await writeProposal(file, after.proposal, { overwrite });
  return { review: after, file };
}

/**
 * Decodes a proposal, and sends a member's approval. That is judged by what happens once the proposal has passed.
 * @example await approveProposal(url, "west.json", { sender: key });
 */
export async function approveProposal(
  node: NodeSource,
  proposal: ProposalSource,
  options: ApprovalOptions & TransactionOptions,
): Promise<WriteResult & Reviewed> {
  const rpc = clientFor(node);
  const { review, findings } = await reviewForApproval(rpc, proposal, options);
  const writer = await openWriter(rpc, options);
  assertMember(review, writer.from);
  const { owner, action } = review.proposal;
  const { description, sets } = changeOf(review);
  const result = await writer.send({
    ...callOwner(owner, "approve", action),
    description: `approve(${description})`,
    whenPassed: [{ call: { from: owner, to: action.target, data: action.data, value: action.value } }],
    sets,
  });
  return { ...result, review: await reviewAgain(rpc, review, review.proposal), findings };
}

/**
 * Takes back the sender's approval. That voids the sender's signature too, wherever copies of it are.
 * @example await withdrawApproval(url, "west.json", { sender: key });
 */
export async function withdrawApproval(
  node: NodeSource,
  proposal: ProposalSource,
  options: TransactionOptions,
): Promise<WriteResult & { readonly id: Hex }> {
  const rpc = clientFor(node);
  const review = await openProposal(rpc, proposal);
  const { id, state, approvals } = review;
  if (state === "executed") assertOpen(review);
  const writer = await openWriter(rpc, options);
  // With the wrong key, the transaction would succeed and withdraw nothing.
  if (!approvals.some(({ account }) => account === writer.from)) assertMember(review, writer.from);
  const call = callOwner(review.proposal.owner, "withdrawApproval", id);
  return { ...(await writer.send({ ...call, description: `withdrawApproval(${id})` })), id };
}

async function reviewForApproval(
  rpc: RpcClient,
  proposal: ProposalSource,
  options: ApprovalOptions,
): Promise<Reviewed> {
  const reviewed = await tryProposal(rpc, await openProposal(rpc, proposal, options), options);
  if (reviewed.review.meaning.isDecoded || options.allowUndecoded) return reviewed;
  throw new QuorateError("ACTION_UNDECODED", {
    problem: "The calldata cannot be decoded, so you cannot see what you would approve",
    fix: `Give its signature with ${option("functions")}, or add ${option("allowUndecoded", true)}`,
  });
}

/** The action is the same, so it keeps the meaning that the caller's signatures gave it. */
async function reviewAgain(
  rpc: RpcClient,
  { meaning, calls }: ProposalReview,
  proposal: Proposal,
): Promise<ProposalReview> {
  return { ...(await reviewProposal(rpc, proposal)), meaning, calls };
}

function signingBy(
  sender: Signer | Address,
  options: SignProposalOptions,
): (proposal: Proposal) => Promise<Hex> {
  const signature = options.signature?.trim().toLowerCase();
  if (signature === undefined && typeof sender !== "string")
    return (proposal) => sender.signTypedData(typedDataOf(proposal));
  if (signature === undefined && !options.dryRun) {
    throw new InputError("KEY_MISSING", {
      problem: "A signature needs a key, and only an address was given",
      fix: `Give the key, or what its wallet signed as ${option("signature")}`,
    });
  }
  const given = signature ?? "0x";
  if (isHex(given)) return () => Promise.resolve(given);
  throw new InputError("BAD_USAGE", { problem: `${option("signature")} takes 0x and pairs of hex digits` });
}

function statusOf(account: Address, { approvals }: ProposalReview): Approval["status"] | undefined {
  return approvals.find((each) => each.account === account)?.status;
}

function assertMaySign(review: ProposalReview, from: Address, place?: string): void {
  assertMember(review, from, place);
  if (statusOf(from, review) === "withdrawn") {
    throw new QuorateError("APPROVAL_WITHDRAWN", {
      place,
      problem: `${named(from)} has withdrawn, so no signature of theirs counts`,
      fix: `Approve with ${option("approveProposal")}`,
    });
  }
}

function assertMember({ consortium, proposal }: ProposalReview, account: Address, place?: string): void {
  if (consortium.members.some((member) => member.account === account)) return;
  throw new QuorateError("NOT_A_MEMBER", {
    place,
    problem: `${named(account)} is not a member of the consortium at ${proposal.owner}`,
    fix: "Use a member's key",
  });
}
