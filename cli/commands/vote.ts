import type { Command } from "commander";

import { parseSeconds } from "../../input/units";
import type { HeaderTally, VoteOutcome } from "../../live/header-vote";
import type { RpcClient } from "../../live/rpc-client";
import type { CommandDefinition } from "../command";
import { formatFields } from "../output";
import { addRpcFlags, parseAddressFlag } from "../rpc-flags";
import {
  addGuardFlags,
  assessmentFields,
  collect,
  connectElsewhere,
  type GuardFlags,
  guardOptionsFrom,
  requireRpc,
} from "../write-flags";

interface Flags extends GuardFlags {
  readonly voterRpc?: readonly string[];
  readonly wait?: string;
}

const NODES = "--rpc http://north:8545 --voter-rpc http://east:8545 --voter-rpc http://south:8545";

function addVoterFlags(command: Command): Command {
  return command
    .argument("<validator>", "the address that the vote is about")
    .option("--voter-rpc <url>", "a validator's node, besides that of --rpc; may be repeated", collect);
}

function votersFrom(flags: Flags): Promise<RpcClient[]> {
  return Promise.all((flags.voterRpc ?? []).map((url) => connectElsewhere(url, flags)));
}

function motion(name: "add" | "drop"): CommandDefinition<Flags> {
  return {
    path: ["vote", name],
    summary: `Have validators' nodes vote to ${name} a validator, and discard their proposals once it has carried`,
    examples: [`quorate vote ${name} VALIDATOR ${NODES}`],
    configure: (command) =>
      void addGuardFlags(addVoterFlags(command)).option(
        "--wait <seconds>",
        "how long to follow the blocks (default: 120)",
      ),

    async run([validator = ""], flags, output) {
      const { castVote } = await import("../../live/header-vote");
      const subject = await parseAddressFlag(validator, "<validator>");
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
    },
  };
}

const ENDINGS: Readonly<Record<VoteOutcome["status"], string>> = {
  carried: "The vote has carried, so its proposals are no longer needed and were discarded.",
  waiting: "Other validators must vote too. Once they have, run this again to discard the proposals.",
  "not-carried":
    "Enough nodes have the proposal, but blocks have not carried it yet. Run this again to go on waiting. If the chain has migrated to QBFT since the nodes were started, restart them first.",
  "dry-run": "This was a dry run. No node was asked to vote.",
};

function describeNoChange(subject: string, name: "add" | "drop", { dryRun }: Flags): string {
  const fact = `${subject} is ${name === "add" ? "a validator already" : "not a validator"}, so no node was asked to vote.`;
  return dryRun ? fact : `${fact} Any proposals about it were discarded.`;
}

function tallyFields({ validators, votesNeeded, motions }: HeaderTally): (readonly [string, string])[] {
  return [
    ...validators.map((validator, index) => [index === 0 ? "Validators" : "", validator] as const),
    ...(motions.length === 0 ? [["Open votes", "none"] as const] : []),
    ...motions.flatMap(({ subject, add, voters }) => [
      [add ? "To add" : "To drop", `${subject}: ${voters.length} of ${votesNeeded} votes`] as const,
      ...voters.map((voter) => ["", `  from ${voter}`] as const),
    ]),
  ];
}

const tally: CommandDefinition<Flags> = {
  path: ["vote", "tally"],
  summary: "Count the open votes in this epoch's headers",
  examples: ["quorate vote tally --rpc http://north:8545"],
  configure: (command) =>
    void addRpcFlags(command).option("--genesis <file>", "the chain's genesis, for its epoch length"),

  async run(_, flags, output) {
    const { fetchTally } = await import("../../live/header-vote");
    const counted = await fetchTally(await requireRpc(flags), await guardOptionsFrom(flags, output));
    output.result(counted, () => formatFields(tallyFields(counted)));
    return 0;
  },
};

const discard: CommandDefinition<Flags> = {
  path: ["vote", "discard"],
  summary: "Have nodes stop voting about a validator",
  examples: [`quorate vote discard VALIDATOR ${NODES}`],
  configure: (command) => void addRpcFlags(addVoterFlags(command)),

  async run([validator = ""], flags, output) {
    const { discardWhere } = await import("../../live/header-vote");
    const nodes = [await requireRpc(flags), ...(await votersFrom(flags))];
    const findings = await discardWhere(nodes, await parseAddressFlag(validator, "<validator>"));
    const discardedCount = nodes.length - findings.length;
    output.report(findings);
    output.result({ discardedCount, findings }, () => [
      `Discarded on ${discardedCount} of ${nodes.length} nodes. Votes that are already in blocks count until the epoch ends.`,
    ]);
    return findings.length > 0 ? 1 : 0;
  },
};

export const command = [motion("add"), motion("drop"), tally, discard];
