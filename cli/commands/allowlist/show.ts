/** Lines that the original tool printed are kept to the letter, for scripts. */
import { type Address, checksumAddress } from "../../../base/address";
import { printable } from "../../../base/errors";
import { formatName, named, namedCell, namedNodes, nameOf } from "../../../base/names";
import { type LiveAllowlist, openAllowlist } from "../../../live/allowlist/contract";
import { fetchAllowlist } from "../../../live/allowlist/overview";
import { readAllowlist } from "../../../sets/allowlist/read";
import { requireRpc } from "../../options/rpc";
import { formatFields, type Output } from "../../output";
import { allowlistFlagsFrom } from "./options";
import { type AllowlistFlags } from "./original-flags";

export async function showValidators(
  _: readonly string[],
  flags: AllowlistFlags,
  output: Output,
): Promise<0> {
  const { validators } = await open(flags);
  output.result({ validators }, () => [
    `Validators: ${validators.map(checksumAddress).join(",")}`,
    ...validators.filter(nameOf).map((validator) => `  ${namedCell(validator)}`),
  ]);
  return 0;
}

export async function showMemberCount(
  _: readonly string[],
  flags: AllowlistFlags,
  output: Output,
): Promise<0> {
  const numAllowedAccounts = await (await open(flags)).memberCount();
  output.result({ numAllowedAccounts }, () => [`Number of allowed Accounts: ${numAllowedAccounts}`]);
  return 0;
}

export async function showMembers(
  _: readonly string[],
  flags: AllowlistFlags & { readonly list?: string },
  output: Output,
): Promise<0> {
  const listed = flags.list === undefined ? [] : (await readAllowlist(flags.list)).members;
  const names = new Map(listed.map(({ account, name }) => [account, name && printable(name)]));
  const resolved = await allowlistFlagsFrom(flags);
  const overview = await fetchAllowlist(await requireRpc(resolved), {
    contractAddress: resolved.contractAddress,
    members: [...listed, ...namedNodes().flatMap(({ account }) => (account ? { account } : []))],
    onProgress: output.progress("Reading events"),
  });
  const { members, unnamedMemberCount, ballots, votesNeeded } = overview;
  const call = (account: Address): string => names.get(account) ?? named(account);
  const nameInFolder = (account: Address, validator: Address | null): string => {
    const name = nameOf(validator ?? account) ?? nameOf(account);
    return name ? formatName(name) : "";
  };

  output.result(overview, () => [
    ...formatFields([
      ["Member", "Validator"],
      ...members.map(
        ({ account, validator }) =>
          [
            account,
            `${(validator ?? "none").padEnd(42)}  ${names.get(account) ?? nameInFolder(account, validator)}`,
          ] as const,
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

async function open(given: AllowlistFlags): Promise<LiveAllowlist> {
  const flags = await allowlistFlagsFrom(given);
  return openAllowlist(await requireRpc(flags), flags.contractAddress);
}
