/** Tries a proposal's action before it has its approvals, by making the call in the policy owner's name. */
import { isDeepStrictEqual } from "node:util";

import { QuorateError } from "../../base/errors";
import { type Finding, isError } from "../../base/findings";
import { option } from "../../base/terms";
import { wordsOf } from "../../base/words";
import { encodeChange } from "../../consensus/policy/change";
import { checkConsortium } from "../../consensus/policy/check";
import type { Consortium } from "../../consensus/policy/policy";
import { formatWei } from "../../input/units";
import { checkSalt } from "../../sets/policy-owner/salt";
import { setsKeptBy } from "../contract";
import { fetchQuantity } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import type { Change } from "../write/assess";
import type { Message } from "../write/prepare";
import { RevertError, simulateNextCall } from "../write/revert";
import { cautionsAbout } from "./cautions";
import { consortiumAfter, type ProposalReview, type ReviewedCall, reviewProposal } from "./review";

/** The action as `guard` takes it. */
export function changeOf({
  proposal: { owner, action },
  calls,
}: ProposalReview): Change & { message: Message } {
  const described = calls.map(({ meaning: { change, lines } }) =>
    change ? `${encodeChange(change).name}(…)` : lines.join(" and "),
  );
  const sets = calls.flatMap(
    ({ target, meaning: { interfaceOf } }) => (interfaceOf && setsKeptBy(interfaceOf, target)) ?? [],
  );
  return {
    description: described.join(", then "),
    message: { from: owner, to: action.target, data: action.data, valueWei: action.value },
    sets: sets.length > 0 ? sets.reduce(joinSets) : undefined,
  };
}

type Sets = NonNullable<Change["sets"]>;

/** A rehearsal follows one contract of each kind, and must not pass over another in silence. */
function joinSets(some: Sets, more: Sets): Sets {
  const keys = Object.keys(more) as (keyof Sets)[];
  if (keys.every((key) => some[key] === undefined || isDeepStrictEqual(some[key], more[key])))
    return { ...some, ...more };
  throw new QuorateError("CONFLICTING_OPTIONS", {
    problem: "The batch changes two contracts of one kind, whose committees cannot be rehearsed together",
    fix: "Create a proposal for each",
  });
}

/** Throws unless the proposal is open and its action would succeed now. Resolves to what an approver should know. */
export async function tryAction(rpc: RpcClient, review: ProposalReview): Promise<Finding[]> {
  assertOpen(review);
  const { proposal, calls } = review;
  const after = consortiumAfter(review);
  const findings = after ? checkChanged(after) : [];

  for (const call of calls) await assertCallable(rpc, call);
  const value = calls.reduce((sum, call) => sum + call.value, 0n);
  const balance = value > 0n ? await fetchQuantity(rpc, "eth_getBalance", proposal.owner, "latest") : 0n;
  if (balance < value) {
    throw new QuorateError("BALANCE_TOO_LOW", {
      problem: `The action pays ${formatWei(value)}, and the policy owner has ${formatWei(balance)}`,
      fix: `Fund ${proposal.owner}`,
    });
  }
  const change = changeOf(review);
  await simulateNextCall(rpc, change.message, change).catch(async (error: unknown) => {
    // The action may fail because it has been executed since the review.
    if (error instanceof RevertError) assertOpen(await reviewProposal(rpc, proposal));
    throw error;
  });

  for (const call of calls) findings.push(...(await cautionsAbout(rpc, call, review)));
  return [...findings, ...checkSalt(proposal.salt)];
}

async function assertCallable(rpc: RpcClient, { target, data, meaning }: ReviewedCall): Promise<void> {
  if (data !== "0x" && (await rpc.call("eth_getCode", target, "latest")) === "0x") {
    throw new QuorateError("TARGET_HAS_NO_CODE", {
      problem: `There is no contract at ${target} for the action to call`,
      fix: `Check the address: a name after ${option("to")} means the contract's usual place in a genesis`,
    });
  }
  const fault =
    meaning.blsIdentity && (await import("../../consensus/bls")).findBlsFault(meaning.blsIdentity);
  if (fault) throw new QuorateError(fault.code, fault);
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

function checkChanged(after: Consortium): Finding[] {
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
