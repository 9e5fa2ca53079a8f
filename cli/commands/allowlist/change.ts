import { checksumAddress, ZERO_ADDRESS } from "../../../base/address";
import { countOf } from "../../../base/count";
import { InputError } from "../../../base/errors";
import { formatWrite, writeJson } from "../../format/write";
import { parseAddressFlag } from "../../options/values";
import { openWriter } from "../../options/write";
import type { Output } from "../../output";
import { open } from "./actions";
import { type AllowlistFlags, resolveAllowlistFlags } from "./original-flags";

const FUNCTIONS: Readonly<Record<string, string>> = {
  addAccount: "voteToAddAccountToAllowList",
  removeAccount: "voteToRemoveAccountFromAllowList",
  removeVote: "removeVoteForAccount",
};

export async function run(
  [argument]: readonly string[],
  given: AllowlistFlags,
  output: Output,
  word: string,
): Promise<0 | 1> {
  const name = FUNCTIONS[word] ?? word;
  const place = name === "activate" ? "<validator>" : "<account>";
  const args = argument === undefined ? [] : [await parseAddressFlag(argument, place)];
  const [subject = ZERO_ADDRESS] = args;
  // The original contract would take this vote, and could then never reach a majority again.
  if (name === "voteToAddAccountToAllowList" && subject === ZERO_ADDRESS) {
    throw new InputError("BAD_ADDRESS", {
      problem: "The zero address cannot be a member: nobody has its key",
      fix: "Check the argument",
    });
  }
  const list = await open(given);
  // The allowlist need not be in charge yet, so the rehearsal finds the validator contract for itself.
  const flags = { ...resolveAllowlistFlags(given, process.env), contractAddress: undefined };
  const writer = await openWriter(flags, output, list.rpc);

  if (name === "countVotes") {
    const { votes, needed } = await list.count(subject, writer.from);
    if (votes < needed) {
      const line = `The ballot on account ${checksumAddress(subject)} has ${countOf(votes, "vote")} and needs ${needed}. Nothing was sent.`;
      output.result({ status: "not-passed", account: subject, votes, votesNeeded: needed }, () => [line]);
      return 1;
    }
  }

  const result = await writer.send(list.write(name, ...args));
  const outcomes = list
    .eventsIn(result.receipt?.logs ?? [])
    .map(({ name: event, args: values }) => outcomeOf(event, values.toArray()));
  output.result({ ...writeJson(result), ...outcomes[0]?.json }, () => [
    ...(result.receipt ? [`Sending a transaction from account ${checksumAddress(writer.from)}.`] : []),
    ...outcomes.flatMap(({ lines }) => lines),
    ...formatWrite(result),
  ]);
  return 0;
}

function outcomeOf(event: string, values: readonly unknown[]): { json: object; lines: string[] } {
  const [subject = "", actor = "", first = "", second = ""] = values.map(String);
  if (event === "AllowedAccount") {
    const added = values[1] === true;
    const line = `Success: Account ${subject} has been ${added ? "added to" : "removed from"} the allowlist.`;
    return { json: { account: subject.toLowerCase(), added }, lines: [line] };
  }
  if (event === "Validator") {
    const verb = values[3] === true ? "activated" : "deactivated";
    const line = `Success: Account ${actor} has ${verb} validator ${subject}. Active validators: ${first}.`;
    return { json: { validator: subject.toLowerCase(), validatorCount: Number(first) }, lines: [line] };
  }
  const [add, isWithdrawn] = [values[4] === true, values[5] === true];
  const [votes, votesNeeded] = [Number(first), Number(second)];
  return {
    json: { account: subject.toLowerCase(), add, votes, votesNeeded },
    lines: [
      `Success: Account ${actor} ${isWithdrawn ? "removed their vote" : "has voted"} to ${add ? "add" : "remove"} account ${subject}.`,
      `The ballot has ${countOf(votes, "vote")} and needs ${votesNeeded}.${votes >= votesNeeded ? " Any member can now run countVotes." : ""}`,
    ],
  };
}
