import { named } from "../../../base/names";
import { parseCheckedAddress } from "../../../input/checked-address";
import { parseSeconds } from "../../../input/units";
import { castVote, type VoteOutcome } from "../../../live/header-vote";
import { assessmentFields } from "../../format/write";
import { requireRpc } from "../../options/rpc";
import { guardOptionsFrom } from "../../options/write";
import { formatFields, type Output } from "../../output";
import { tallyFields } from "./format";
import { type Flags, votersFrom } from "./voters";

export async function run(
  [validator = ""]: readonly string[],
  flags: Flags,
  output: Output,
  name: string,
): Promise<0 | 1> {
  const subject = parseCheckedAddress(validator, "<validator>", "validator");
  const outcome = await castVote(await requireRpc(flags), subject, name === "add", {
    ...(await guardOptionsFrom(flags, output)),
    voters: await votersFrom(flags),
    waitSeconds: flags.wait === undefined ? undefined : Number(parseSeconds(flags.wait, "--wait")),
  });
  output.report(outcome.findings);
  const rehearsed = outcome.rehearsal ? assessmentFields(outcome.rehearsal) : [];
  output.result(outcome, () => [
    // With no rehearsal no vote was held, and the address may be mistyped.
    outcome.rehearsal ? ENDINGS[outcome.status] : describeNoChange(subject, name, flags),
    ...formatFields([...rehearsed, ...tallyFields(outcome)]),
  ]);
  return outcome.status === "not-carried" ? 1 : 0;
}

const ENDINGS: Readonly<Record<VoteOutcome["status"], string>> = {
  carried: "The vote has carried, so its proposals are no longer needed and were discarded.",
  waiting: "Other validators must vote too. Once they have, run this again to discard the proposals.",
  "not-carried":
    "Enough nodes have the proposal, but blocks have not carried it yet. Run this again to go on waiting. If the chain has migrated to QBFT since the nodes were started, restart them first.",
  "dry-run": "This was a dry run. No node was asked to vote.",
};

function describeNoChange(subject: string, name: string, { dryRun }: Flags): string {
  const fact = `${named(subject)} is ${name === "add" ? "a validator already" : "not a validator"}, so no node was asked to vote.`;
  return dryRun ? fact : `${fact} Any proposals about it were discarded.`;
}
