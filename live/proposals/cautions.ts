/** What an approver should know of a call that would succeed. */
import type { Address } from "../../base/address";
import { type Finding, warning } from "../../base/findings";
import { addressIn } from "../../storage/slots";
import { LiveContract } from "../contract";
import { checkProxyAdmin, fetchControl } from "../registry-control";
import type { RpcClient } from "../rpc-client";
import type { ProposalReview, ReviewedCall } from "./review";

const ALLOWLIST_VOTES = ["voteToAddAccountToAllowList", "voteToRemoveAccountFromAllowList"];

export async function cautionsAbout(
  rpc: RpcClient,
  call: ReviewedCall,
  review: ProposalReview,
): Promise<Finding[]> {
  const { target, data, meaning } = call;
  const findings = checkHandover(call);
  if (data !== "0x" && meaning.contract === undefined) {
    findings.unshift(
      warning("TARGET_UNKNOWN", {
        problem: `The code at ${target} is not quorate's, so a function's name is no proof of what it does`,
        fix: "Check the address",
      }),
    );
  }
  if (meaning.interfaceOf === "registry" && meaning.functionName === "commitValidatorCommittee") {
    findings.push(
      warning("COMMIT_UNBOUND", {
        problem:
          "This commits whatever the draft holds when it is executed, and anyone may execute it before or after another change",
        fix: "Propose the edits and commitDraft as one batch. With contracts that have neither, approve a commit only after the edits have been executed",
      }),
    );
  }
  const heir = meaning.contract === "registry" ? heirOf(call, review) : undefined;
  if (heir === undefined) return findings;
  const control = await fetchControl(await LiveContract.at(rpc, "registry", target));
  return [...findings, ...checkProxyAdmin(control, heir)];
}

function checkHandover({ kind, meaning }: ReviewedCall): Finding[] {
  if (ALLOWLIST_VOTES.includes(meaning.functionName ?? "")) {
    const problem =
      "This votes on who is a member of an allowlist. Its members decide over it, and the consortium's rules do not bind them";
    const fix =
      "This policy owner is of an earlier build, and asks only for the rule for validators. Hold it to the rule for policies yourselves, or hand over to a new one";
    return [warning("HANDS_OVER", kind === "policies" ? { problem } : { problem, fix })];
  }
  if (kind !== "policies" || meaning.change) return [];
  const problem =
    "This hands over or upgrades a contract. Afterwards the consortium's rules may no longer govern it";
  return [warning("HANDS_OVER", { problem })];
}

/** Whom the call makes, or offers to make, a registry's owner. */
function heirOf({ data, meaning }: ReviewedCall, { proposal }: ProposalReview): Address | undefined {
  if (meaning.functionName === "acceptOwnership") return proposal.owner;
  return meaning.functionName === "transferOwnership" ? addressIn(BigInt(`0x${data.slice(10)}`)) : undefined;
}
