import { QuorateError } from "../../base/errors";
import { formatList } from "../../base/format-list";
import { findAssignment, findWitness } from "../../consensus/policy/evaluate";
import { ACTION_KINDS } from "../../consensus/policy/policy";
import { clientFor, type NodeSource } from "../node-source";
import { openWriter, type TransactionOptions } from "../open-writer";
import type { Write, WriteResult } from "../write/writer";
import { describeRoles } from "./meaning";
import { openProposal, type ProposalSource, type Reviewed, type ReviewOptions, tryProposal } from "./open";
import { callOwner } from "./owner";
import { changeOf } from "./rehearse";
import { consortiumAfter, counts, type ProposalReview } from "./review";

/**
 * Rehearses a proposal whose approvals satisfy its rule, and carries it out. Any account may send it.
 * @example await executeProposal(url, ["north/west.json", "south/west.json"], { sender: key });
 */
export async function executeProposal(
  node: NodeSource,
  proposal: ProposalSource,
  options: ReviewOptions & TransactionOptions,
): Promise<WriteResult & Reviewed> {
  const rpc = clientFor(node);
  const { review, findings } = await tryProposal(rpc, await openProposal(rpc, proposal, options), options);
  const execution = executionOf(review);
  const result = await (await openWriter(rpc, options)).send(execution);
  const state = result.status === "confirmed" ? "executed" : review.state;
  return { ...result, review: { ...review, state }, findings };
}

/** Throws unless the approvals satisfy the rule. */
function executionOf(review: ProposalReview): Write {
  const { proposal, consortium, kinds, approvals, assignment, shortfall } = review;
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
      problem: `${kinds.length > 1 ? "The rules are" : `The rule for ${review.kind} is`} not met: ${shortfall?.summary ?? ""}`,
      fix: `It would be if ${formatList(who)} ran quorate proposal approve`,
    });
  }
  const approvers = approvals.filter(counts).map(({ account }) => account);
  const assignments = ACTION_KINDS.map(
    (kind) =>
      (kinds.includes(kind) ? findAssignment(consortium.rules[kind], consortium, approvers) : []) ?? [],
  );
  // Only those that are needed, so that a spare approver's late withdrawal cannot fail the transaction.
  const used = approvals.filter(
    (approval) => counts(approval) && assignments.flat().includes(approval.account),
  );
  const after = consortiumAfter(review);
  const witnesses = ACTION_KINDS.map((kind) => (after && findWitness(after.rules[kind], after)) ?? []);
  const call = review.isBatch
    ? callOwner(proposal.owner, "executeBatch", proposal.action, used, assignments, witnesses)
    : callOwner(proposal.owner, "execute", proposal.action, used, assignment, witnesses);
  const { description, sets } = changeOf(review);
  return { ...call, description, sets };
}
