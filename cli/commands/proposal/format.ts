import type { Address } from "../../../base/address";
import { quote } from "../../../base/errors";
import type { Consortium, ConsortiumMember } from "../../../consensus/policy/policy";
import { formatPolicy } from "../../../consensus/policy/text";
import { describeRoles } from "../../../live/proposals/meaning";
import { formatTime } from "../../../live/proposals/rehearse";
import type { Approval, ProposalReview } from "../../../live/proposals/review";
import type { Assessment } from "../../../live/write/assess";
import { describeRules } from "../../format/consortium";
import { assessmentFields } from "../../format/write";
import { formatFields } from "../../output";

type LabelledLine = readonly [label: string, value: string];

const APPROVAL_WORDS: Readonly<Record<Approval["status"], string>> = {
  "on-chain": "approved on chain",
  signed: "signed",
  withdrawn: "withdrew",
  "not-member": "signed, but is not a member, so it does not count",
  invalid: "has a signature that is NOT VALID for this action",
};

export function proposalJson(review: ProposalReview): object {
  const { id, state, kind, kinds, calls, proposal, meaning, consortium, approvals, shortfall } = review;
  const { chainId, owner, salt = null, action } = proposal;
  return {
    ...{ id, state, chainId: Number(chainId), owner, salt, action, kind, kinds },
    title: proposal.title ?? null,
    reason: proposal.reason ?? null,
    rule: formatPolicy(consortium.rules[kind]),
    contract: meaning.contract ?? null,
    effects: meaning.lines,
    calls: calls.map(({ meaning: { contract = null, lines }, ...call }) => ({
      ...call,
      contract,
      effects: lines,
    })),
    isDecoded: meaning.isDecoded,
    approvals: approvals.map(({ account, member, status }) => ({ account, ...member, status })),
    missing: state === "pending" ? shortfall : null,
  };
}

/** What is about to be approved or executed. */
export function formatAction(review: ProposalReview): string[] {
  return [...formatFields(actionFields(review)), ""];
}

function actionFields({ id, proposal, meaning, kinds, isBatch, consortium }: ProposalReview): LabelledLine[] {
  const { chainId, owner, action, title, reason } = proposal;
  return [
    ["Proposal", id],
    ...listed(
      "Proposer says",
      [title, reason].flatMap((text) => (text ? `${quote(text, Infinity)} (not signed)` : [])),
    ),
    ["Policy owner", `${owner} on chain ${chainId}`],
    ...listed(
      "Target",
      isBatch ? [] : [`${action.target}${meaning.contract ? ` (${meaning.contract})` : ""}`],
    ),
    ...listed(isBatch ? "Batch" : "Action", meaning.lines),
    ["Expires", formatTime(action.expiry)],
    ...listed(
      "Rule",
      kinds.map((kind) => `${kind}: ${formatPolicy(consortium.rules[kind])}`),
    ),
  ];
}

export function standingFields({ state, approvals, shortfall }: ProposalReview): LabelledLine[] {
  const given = approvals.map(
    ({ account, member, status }) => `${member ? named(member) : account} ${APPROVAL_WORDS[status]}`,
  );
  const isWaiting = state === "pending" && shortfall !== undefined;
  const advice = isWaiting
    ? `: ${shortfall.summary}`
    : state === "ready"
      ? ": anyone can run quorate proposal execute"
      : "";
  return [
    ...listed("Approvals", given.length > 0 ? given : ["none"]),
    ["State", state + advice],
    ...listed("Could approve", isWaiting ? shortfall.candidates.map(named) : []),
  ];
}

export function formatProposal(
  review: ProposalReview,
  rehearsal: Assessment | undefined,
  ...more: LabelledLine[]
): string[] {
  const rehearsed = rehearsal ? assessmentFields(rehearsal) : [];
  return formatFields([...actionFields(review), ...rehearsed, ...standingFields(review), ...more]);
}

export function formatConsortium(owner: Address, consortium: Consortium): string[] {
  return formatFields([
    ["Policy owner", owner],
    ...listed("Rules", describeRules(consortium)),
    ...consortium.organisations.flatMap(({ name, policies }) =>
      listed(
        name,
        [
          ...consortium.members.filter(({ organisation }) => organisation === name).map(named),
          ...policies.map((policy) => `${policy.name}: ${formatPolicy(policy.rule)}`),
        ].concat(policies.length === 0 ? "no policies" : []),
      ),
    ),
  ]);
}

function named(member: ConsortiumMember): string {
  return `${member.account} (${describeRoles(member)})`;
}

function listed(label: string, lines: readonly string[]): LabelledLine[] {
  return lines.map((line, index) => [index === 0 ? label : "", line]);
}
