/** Tries a proposal's action before it has its approvals, by making the call in the policy owner's name. */
import { QuorateError } from "../../base/errors";
import { type Finding, isError, warning } from "../../base/findings";
import { option } from "../../base/terms";
import { wordsOf } from "../../base/words";
import { applyChange, type ConsortiumChange, encodeChange } from "../../consensus/policy/change";
import { checkConsortium } from "../../consensus/policy/check";
import type { Consortium } from "../../consensus/policy/policy";
import { formatWei } from "../../input/units";
import { setsKeptBy } from "../contract";
import { fetchQuantity } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import type { Change } from "../write/assess";
import type { Message } from "../write/prepare";
import { RevertError, simulateNextCall } from "../write/revert";
import { type ProposalReview, reviewProposal } from "./review";

/** The action as `guard` takes it. */
export function changeOf({
  proposal: { owner, action },
  meaning,
}: ProposalReview): Change & { message: Message } {
  const { target: address, data, value } = action;
  return {
    description: meaning.change ? `${encodeChange(meaning.change).name}(…)` : meaning.lines.join(" and "),
    message: { from: owner, to: address, data, valueWei: value },
    sets: meaning.interfaceOf && setsKeptBy(meaning.interfaceOf, address),
  };
}

/** Throws unless the proposal is open and its action would succeed now. Resolves to what an approver should know. */
export async function tryAction(rpc: RpcClient, review: ProposalReview): Promise<Finding[]> {
  assertOpen(review);
  const { proposal, meaning, consortium, kind } = review;
  const { target, data, value } = proposal.action;
  const findings = meaning.change ? checkChange(consortium, meaning.change) : [];

  if (data !== "0x" && (await rpc.call("eth_getCode", target, "latest")) === "0x") {
    throw new QuorateError("TARGET_HAS_NO_CODE", {
      problem: `There is no contract at ${target} for the action to call`,
      fix: `Check the address: a name after ${option("to")} means the contract's usual place in a genesis`,
    });
  }
  const balance = value > 0n ? await fetchQuantity(rpc, "eth_getBalance", proposal.owner, "latest") : 0n;
  if (balance < value) {
    throw new QuorateError("BALANCE_TOO_LOW", {
      problem: `The action pays ${formatWei(value)}, and the policy owner has ${formatWei(balance)}`,
      fix: `Fund ${proposal.owner}`,
    });
  }
  const fault =
    meaning.blsIdentity && (await import("../../consensus/bls")).findBlsFault(meaning.blsIdentity);
  if (fault) throw new QuorateError(fault.code, fault);
  const change = changeOf(review);
  await simulateNextCall(rpc, change.message, change).catch(async (error: unknown) => {
    // The action may fail because it has been executed since the review.
    if (error instanceof RevertError) assertOpen(await reviewProposal(rpc, proposal));
    throw error;
  });

  if (data !== "0x" && meaning.contract === undefined) {
    findings.push(
      warning("TARGET_UNKNOWN", {
        problem: `The code at ${target} is not quorate's, so a function's name is no proof of what it does`,
        fix: "Check the address",
      }),
    );
  }
  if (kind === "policies" && !meaning.change) {
    findings.push(
      warning("HANDS_OVER", {
        problem:
          "This hands over or upgrades a contract. Afterwards the consortium's rules may no longer govern it",
      }),
    );
  }
  return findings;
}

export function assertOpen({ state, proposal }: ProposalReview): void {
  if (state === "pending" || state === "ready") return;
  if (state === "executed")
    throw new QuorateError("PROPOSAL_EXECUTED", {
      problem: "The proposal has been executed. It runs only once",
    });
  if (state === "expired") {
    throw new QuorateError("PROPOSAL_EXPIRED", {
      problem: `The proposal expired at ${formatTime(proposal.action.expiry)}`,
      fix: "Create it again",
    });
  }
  throw new QuorateError("PROPOSAL_VOID", {
    problem: "The proposal is void, because it was not made under the rules and policies now in force",
    fix: "Create it again",
  });
}

export function formatTime(seconds: number): string {
  return new Date(seconds * 1000).toISOString().replace(".000", "");
}

function checkChange(consortium: Consortium, change: ConsortiumChange): Finding[] {
  const after = applyChange(consortium, change);
  // As in the contract, a named policy that no rule counts cannot stand in the way of a change.
  const counted = Object.values(after.rules).flatMap((rule) =>
    rule.type === "implicitMeta" ? rule.name : [],
  );
  const organisations = after.organisations.map(({ name, policies }) => ({
    name,
    policies: policies.filter((policy) => counted.includes(policy.name)),
  }));
  const findings = checkConsortium({ ...after, organisations }, ([part, key]) =>
    part === "rules" ? `The rule for ${String(key)}, after this change` : "After this change",
  );
  const [first] = findings.filter(isError);
  if (first) throw new QuorateError(first.code, { ...wordsOf(first), place: first.path });
  return findings;
}
