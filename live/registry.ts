/** What the registry leaves to its callers: it stores any key, and reports success for a change that it ignores. */
import { id } from "ethers/hash";

import { InputError, QuorateError } from "../base/errors";
import { type Finding, formatFinding, isError } from "../base/findings";
import type { Hex } from "../base/hex";
import { option } from "../base/terms";
import { findBlsFault } from "../consensus/bls";
import { buildSchedule, checkLeaderSelection, memberAt } from "../consensus/committee";
import { joined, readRegistry, type RegistryState } from "../sets/registry/state";
import type { LiveContract } from "./contract";
import type { Receipt } from "./write/receipt";

export function fetchCommittees(registry: LiveContract): Promise<RegistryState> {
  return readRegistry(registry, registry.blockNumber, new Map());
}

/** Throws for a key, a proof or a commit that nodes would not accept, and returns the lesser doubts. */
export async function checkRegistryCall(
  registry: LiveContract,
  name: string,
  args: readonly unknown[],
  { allowHalt }: { readonly allowHalt?: boolean },
): Promise<Finding[]> {
  if (name === "add" || name === "changeValidatorKey") {
    const [publicKey = "0x", proofOfPossession = "0x"] = (args.slice(-2) as Hex[][]).map(joined);
    const fault = findBlsFault({ publicKey, proofOfPossession });
    if (fault)
      throw new InputError(fault.code, { problem: fault.problem, fix: `${fault.fix}. Nothing was sent` });
  }
  if (name === "updateLeaderSelection")
    return checkLeaderSelection({ frequency: args[0] as bigint, weighted: args[1] === true });
  if (name !== "commitValidatorCommittee" && name !== "commitDraft") return [];

  const { seats, leaderSelection } = (await fetchCommittees(registry)).draft;
  const findings = buildSchedule(seats, leaderSelection).findings.map((finding) => ({
    ...finding,
    path: memberAt(seats, finding)?.address ?? "",
  }));
  const fault = findings.find((finding) => isError(finding) || finding.code.startsWith("BLS_"));
  if (fault === undefined || allowHalt) return findings;
  throw new QuorateError(fault.code, {
    problem: `The draft was not committed. ${formatFinding(fault)}`,
    fix: `To commit it as it is, add ${option("allowHalt", true)}`,
  });
}

/** Whether the registry took the call as its cue to delete a removed validator's record, and did nothing else. */
export function wasOnlyDeletion(receipt: Receipt | undefined): boolean {
  return receipt?.logs.length === 1 && receipt.logs[0]?.topics[0] === id("ValidatorDeleted(address)");
}
