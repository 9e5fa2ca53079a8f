/** A proposal's life: created, approved by signature or on chain, perhaps withdrawn, and executed. */
import type { Address } from "../../base/address";
import { QuorateError } from "../../base/errors";
import { formatList } from "../../base/format-list";
import type { Hex } from "../../base/hex";
import { applyChange, type ConsortiumChange, encodeChange } from "../../consensus/policy/change";
import { findWitness } from "../../consensus/policy/evaluate";
import { ACTION_KINDS } from "../../consensus/policy/policy";
import type { RpcClient } from "../rpc-client";
import { checkChainId, type Write } from "../write/writer";
import { describeRoles } from "./meaning";
import { OWNER_ABI, OwnerView } from "./owner";
import { type Proposal, proposalId } from "./proposal";
import { assertOpen, changeOf } from "./rehearse";
import { counts, type ProposalReview } from "./review";

export interface ProposalRequest {
  /** The PolicyOwner's address. */
  readonly owner: Address;
  readonly action:
    ConsortiumChange | { readonly target: Address; readonly data: Hex; readonly valueWei?: bigint };
  /** In seconds since 1970. */
  readonly expiry: number;
  /** Default: the lowest with which this action has not run. */
  readonly nonce?: bigint | undefined;
}

/** A proposal under the policies now in force. Nothing is sent. */
export async function createProposal(rpc: RpcClient, request: ProposalRequest): Promise<Proposal> {
  const { owner, action, expiry } = request;
  const view = await OwnerView.open(rpc, owner);
  const [chainId, policyVersion] = await Promise.all([checkChainId(rpc, undefined), view.policyVersion()]);
  const {
    target,
    data,
    valueWei = 0n,
  } = "kind" in action ? { target: owner, data: calldataOf(action) } : action;
  for (let nonce = request.nonce ?? 0n; ; nonce++) {
    const proposal = {
      chainId,
      owner,
      action: { target, value: valueWei, data, nonce, expiry, policyVersion },
      signatures: [],
    };
    if (request.nonce !== undefined || !(await view.read<boolean>("isExecuted", proposalId(proposal))))
      return proposal;
  }
}

export function assertMember({ consortium, proposal }: ProposalReview, account: Address): void {
  if (consortium.members.some((member) => member.account === account)) return;
  const words = {
    problem: `${account} is not a member of the consortium at ${proposal.owner}`,
    fix: "Use a member's key",
  };
  throw new QuorateError("NOT_A_MEMBER", words);
}

/** For `Writer.send`. It is judged by what happens once the proposal has passed. */
export function approvalOf(review: ProposalReview): Write {
  const { owner, action } = review.proposal;
  const { description, sets } = changeOf(review);
  return {
    ...callOwner(review, "approve", action),
    description: `approve(${description})`,
    whenPassed: [{ call: { from: owner, to: action.target, data: action.data, value: action.value } }],
    sets,
  };
}

/** For `Writer.send`. It voids the sender's signature too, wherever copies of it are. */
export function withdrawalOf(review: ProposalReview): Write {
  if (review.state === "executed") assertOpen(review);
  return {
    ...callOwner(review, "withdrawApproval", review.id),
    description: `withdrawApproval(${review.id})`,
  };
}

/** For `Writer.send`, from any account. Throws unless the approvals satisfy the rule. */
export function executionOf(review: ProposalReview): Write {
  assertOpen(review);
  const { proposal, consortium, meaning, approvals, assignment, shortfall } = review;
  const invalid = approvals.filter(({ status }) => status === "invalid").map(({ account }) => account);
  if (invalid.length > 0) {
    throw new QuorateError("SIGNATURE_INVALID", {
      problem: `The signature given for ${formatList(invalid)} is not theirs for this action, so the file may have been altered`,
      fix: "Have them approve again, or take it out",
    });
  }
  if (assignment === undefined) {
    const who = shortfall?.sufficient.map((member) => `${member.account} (${describeRoles(member)})`) ?? [];
    throw new QuorateError("APPROVALS_MISSING", {
      problem: `The rule for ${review.kind} is not met: ${shortfall?.summary ?? ""}. It would be if ${formatList(who)} ran quorate proposal approve`,
    });
  }
  // Only those that are needed, so that a spare approver's late withdrawal cannot fail the transaction.
  const used = approvals.filter((approval) => counts(approval) && assignment.includes(approval.account));
  const after = meaning.change && applyChange(consortium, meaning.change);
  const witnesses = ACTION_KINDS.map((kind) => (after && findWitness(after.rules[kind], after)) ?? []);
  const { description, sets } = changeOf(review);
  return { ...callOwner(review, "execute", proposal.action, used, assignment, witnesses), description, sets };
}

function callOwner(
  { proposal }: ProposalReview,
  name: string,
  ...args: unknown[]
): { to: Address; data: Hex } {
  return { to: proposal.owner, data: OWNER_ABI.encodeFunctionData(name, args) as Hex };
}

function calldataOf(change: ConsortiumChange): Hex {
  const { name, args } = encodeChange(change);
  return OWNER_ABI.encodeFunctionData(name, args) as Hex;
}
