/** Lines that the original tool printed are kept to the letter, for scripts. */
import { checksumAddress } from "../../../base/address";
import { countOf } from "../../../base/count";
import { named } from "../../../base/names";
import { type AllowlistChange, type AllowlistEvent, changeAllowlist } from "../../../live/allowlist/change";
import { formatWrite, writeJson } from "../../format/write";
import { requireRpc } from "../../options/rpc";
import { transactionOptionsFrom } from "../../options/write";
import type { Output } from "../../output";
import { allowlistFlagsFrom } from "./options";
import { type AllowlistFlags } from "./original-flags";

export async function run(
  [subject]: readonly string[],
  given: AllowlistFlags,
  output: Output,
  name: string,
): Promise<0 | 1> {
  const { contractAddress, ...flags } = await allowlistFlagsFrom(given);
  const result = await changeAllowlist(
    await requireRpc(flags),
    { action: name as AllowlistChange["action"], subject },
    { ...(await transactionOptionsFrom(flags, output)), contractAddress },
  );
  if (result.status === "not-passed") {
    const { account, votes, votesNeeded } = result;
    output.result(result, () => [
      `The ballot on account ${named(checksumAddress(account))} has ${countOf(votes, "vote")} and needs ${votesNeeded}. Nothing was sent.`,
    ]);
    return 1;
  }
  const events = result.events.map(describeEvent);
  output.result({ ...writeJson(result), ...events[0]?.json }, () => [
    ...(result.receipt ? [`Sending a transaction from account ${checksumAddress(result.from)}.`] : []),
    ...events.flatMap(({ lines }) => lines),
    ...formatWrite(result),
  ]);
  return 0;
}

function describeEvent(event: AllowlistEvent): { json: object; lines: string[] } {
  if (event.kind === "membership") {
    const { account, added } = event;
    const line = `Success: Account ${checksumAddress(account)} has been ${added ? "added to" : "removed from"} the allowlist.`;
    return { json: { account, added }, lines: [line] };
  }
  const success = `Success: Account ${checksumAddress(event.by)}`;
  if (event.kind === "validator") {
    const { validator, validatorCount, isActive } = event;
    const line = `${success} has ${isActive ? "activated" : "deactivated"} validator ${checksumAddress(validator)}. Active validators: ${validatorCount}.`;
    return { json: { validator, validatorCount }, lines: [line] };
  }
  const { account, add, isWithdrawn, votes, votesNeeded } = event;
  return {
    json: { account, add, votes, votesNeeded },
    lines: [
      `${success} ${isWithdrawn ? "removed their vote" : "has voted"} to ${add ? "add" : "remove"} account ${checksumAddress(account)}.`,
      `The ballot has ${countOf(votes, "vote")} and needs ${votesNeeded}.${votes >= votesNeeded ? " Any member can now run countVotes." : ""}`,
    ],
  };
}
