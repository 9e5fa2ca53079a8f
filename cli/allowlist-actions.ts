/** What the `allowlist` commands do. Lines that the original tool printed are kept to the letter, for scripts. */
import { type Address, checksumAddress, ZERO_ADDRESS } from "../base/address";
import { countOf } from "../base/count";
import { InputError, printable } from "../base/errors";
import { LiveAllowlist } from "../live/allowlist/contract";
import { overviewOf } from "../live/allowlist/overview";
import { readAllowlist } from "../sets/allowlist/read";
import { type AllowlistFlags, resolveAllowlistFlags } from "./allowlist-flags";
import { formatFields, type Output } from "./output";
import { parseAddressFlag } from "./rpc-flags";
import { formatWrite, openWriter, requireRpc, writeJson } from "./write-flags";

async function open(given: AllowlistFlags): Promise<LiveAllowlist> {
  const flags = resolveAllowlistFlags(given, process.env);
  const address = await parseAddressFlag(flags.contractAddress, "--contractAddress");
  return LiveAllowlist.at(await requireRpc(flags), address);
}

export async function showValidators(flags: AllowlistFlags, output: Output): Promise<0> {
  const { validators } = await open(flags);
  output.result({ validators }, () => [`Validators: ${validators.map(checksumAddress).join(",")}`]);
  return 0;
}

export async function showMemberCount(flags: AllowlistFlags, output: Output): Promise<0> {
  const numAllowedAccounts = await (await open(flags)).memberCount();
  output.result({ numAllowedAccounts }, () => [`Number of allowed Accounts: ${numAllowedAccounts}`]);
  return 0;
}

export async function showMembers(
  flags: AllowlistFlags & { readonly list?: string },
  output: Output,
): Promise<0> {
  const listed = flags.list === undefined ? [] : (await readAllowlist(flags.list)).members;
  const names = new Map(listed.map(({ account, name }) => [account, name && printable(name)]));
  const overview = await overviewOf(await open(flags), [...names.keys()], output.progress("Reading events"));
  const { members, unnamedMemberCount, ballots, votesNeeded } = overview;
  const call = (account: Address): string => names.get(account) ?? account;

  output.result(overview, () => [
    ...formatFields([
      ["Member", "Validator"],
      ...members.map(
        ({ account, validator }) =>
          [account, `${(validator ?? "none").padEnd(42)}  ${names.get(account) ?? ""}`] as const,
      ),
    ]),
    ...(unnamedMemberCount > 0
      ? [`And ${unnamedMemberCount} more from the start, who never acted. Give --list to find them.`]
      : []),
    "",
    ballots.length === 0 ? "No ballot is open." : "Open ballots:",
    ...ballots.map(({ subject, add, voters }) => {
      const next = voters.length >= votesNeeded ? " Ready for countVotes." : "";
      return `  ${add ? "Add" : "Remove"} ${call(subject)}: ${voters.length} of ${votesNeeded} votes, from ${voters.map(call).join(", ")}.${next}`;
    }),
  ]);
  return 0;
}

/** @param name The contract's function. */
export async function change(
  name: string,
  argument: string | undefined,
  given: AllowlistFlags,
  output: Output,
): Promise<0 | 1> {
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
